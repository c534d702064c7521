"""Which stages a run has, in their order. `train` and `build` share this list."""

from dataclasses import replace
from typing import NamedTuple

from thinc.api import Config

from ..presets import TEACHER
from ..run import TrainOptions, shares_encoder
from ..run_config import can_be_pretrained, model_block, transformer_block
from . import schedule
from .correcting import LearnCorrections
from .schedule import Schedule
from .stage import STAGES, Stage
from .teaching import Label, LearnFromTrees, TrainStudent
from .text_stages import Pretrain, ReadText
from .trainee import Trainee
from .treebank_stages import Train, TrainLast

READING = "Read the text"
PRETRAINING = "Pretrain the encoder on the text"
FOR_TEACHER = "For the teacher: "


def training_stages(options: TrainOptions, config: Config) -> list[Stage]:
    """Return the stages that some options call for. No file is read, and none need be there yet.

    The last stage leaves model-best in the output folder.
    """
    folder = options.output / STAGES
    text = ReadText(folder / "text", READING) if options.text else None
    pretrains = text and _has_pretraining(options, config)
    encoder = Pretrain(folder / "pretrained", PRETRAINING, text) if text and pretrains else None
    parser = Trainee(options.output, text, encoder or options.pretrained)
    teacher = _auto_teacher(options, config, parser) if options.trains_teacher else []

    has_transformer = bool(transformer_block(config))
    # If a run goes on from a pipeline or has a teacher, both networks learn at once.
    is_new_teacher = has_transformer and not options.start and not options.teachers
    has_beside = is_new_teacher and model_block(config).get("beside")
    beside = _beside(options, parser) if has_beside else []
    parser = replace(parser, beside=beside[-1] if beside else None)
    own = _model_stages(options, parser, has_transformer, teacher[-1] if teacher else None)
    return [stage for stage in (text, encoder, *teacher, *beside, *own) if stage]


def correcting_stages(options: TrainOptions) -> list[Stage]:
    """Return the stages of a run whose treebank is corrections."""
    description = f"Learn {options.treebank.name} as corrections, and keep the rest"
    trainee = Trainee(options.output)
    return [LearnCorrections(options.output, description, trainee, schedule.AS_CONFIGURED, None)]


def _has_pretraining(options: TrainOptions, config: Config) -> bool:
    """Whether a run with raw text has a pretraining stage.

    If the encoder is already trained or cannot be pretrained, the text goes to the teacher alone.
    """
    if options.pretrained or options.start:
        return False
    return not options.teachers or can_be_pretrained(config)


def _auto_teacher(options: TrainOptions, config: Config, student: Trainee) -> list[Stage]:
    """Return the stages of the teacher. It pretrains an encoder, unless the student's will do."""
    teacher = Trainee(student.stage_folder(TEACHER), encoder=student.encoder, is_auto_teacher=True)
    pretraining = []
    if student.text and not shares_encoder(options, config):
        folder = teacher.stage_folder("pretrained")
        pretraining = [Pretrain(folder, FOR_TEACHER + PRETRAINING, student.text, True)]
        teacher = replace(teacher, text=student.text, encoder=pretraining[0])
    beside = _beside(options, teacher)
    teacher = replace(teacher, beside=beside[-1])
    return [*pretraining, *beside, *_model_stages(options, teacher, has_transformer=True)]


def _beside(options: TrainOptions, teacher: Trainee) -> list[Stage]:
    """Return the stages of the network beside a teacher's transformer."""
    beside = replace(teacher, output=teacher.stage_folder("beside"), text=None, is_beside=True)
    return _model_stages(options, beside, has_transformer=False)


def _model_stages(
    options: TrainOptions, model: Trainee, has_transformer: bool, auto_teacher: Stage | None = None
) -> list[Stage]:
    """Return one model's stages: on all the treebanks, on any teachers' trees, and on the main."""
    is_taught = model.is_users and bool(options.teachers)
    *earlier, last = _steps(has_transformer, bool(options.also), is_taught)
    main = options.treebank.name
    together = f"{1 + len(options.also)} treebanks together" if options.also else main

    def describe(step: _Step, corpus: str) -> str:
        without = ", without the transformer" * model.is_beside
        return FOR_TEACHER * model.is_auto_teacher + step.description.format(corpus) + without

    stages: list[Stage] = []
    previous = None
    for step in earlier:
        folder = model.stage_folder(step.name)
        previous = Train(folder, describe(step, together), model, step.schedule, previous)
        stages.append(previous)
    if not (is_taught and previous and model.text):
        return [
            *stages,
            TrainLast(model.output, describe(last, main), model, last.schedule, previous),
        ]
    trees = Label(
        model.stage_folder("model-labelled"),
        "Have the teacher parse the best of the text",
        model.text,
        previous,
        auto_teacher,
    )
    taught = LearnFromTrees(
        model.stage_folder("taught"),
        "Learn from the teacher's model-labelled trees",
        model,
        schedule.AS_CONFIGURED,
        previous,
        trees,
    )
    student = TrainStudent(model.output, describe(last, main), model, last.schedule, taught)
    return [*stages, trees, taught, student]


class _Step(NamedTuple):
    """A stage on treebanks. The description has a place for them. The last stage has no name."""

    description: str
    schedule: Schedule
    name: str = ""


def _steps(has_transformer: bool, has_also: bool, is_taught: bool) -> list[_Step]:
    """Return a model's stages on treebanks."""
    if has_transformer:
        frozen = _Step("Train on {}, with the transformer fixed", schedule.FROZEN, "frozen")
        tuning = "Tune the transformer on {}"
        if not has_also:
            return [frozen, _Step(tuning, schedule.AS_CONFIGURED)]
        on_all = _Step(tuning, schedule.TUNING_ON_ALL, "all-treebanks")
        return [frozen, on_all, _Step(tuning, schedule.LAST_TUNING)]
    if is_taught:
        draft = _Step(
            "Train a draft on {}", schedule.DRAFT, "all-treebanks" if has_also else "draft"
        )
        return [draft, _Step("Train on {}", schedule.AFTER_TEACHING)]
    if has_also:
        on_all = _Step("Train on {}", schedule.ALL_TREEBANKS, "all-treebanks")
        return [on_all, _Step("Train on {}", schedule.LAST_TOUCH)]
    return [_Step("Train on {}", schedule.ONLY_STAGE)]
