"""Which stages a run has, what each does, and doing them in order."""

import gc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...formats.terminal import say
from ...model.scorers.memory_scorer import SLOW_WORDS
from ...pipeline.loading import pipeline_checksum
from ..config import can_be_pretrained, freeze, transformer_block
from ..estimate import describe_time, seconds_per_word, words_read
from ..pretraining.encoder import adopt_encoder
from ..pretraining.stage import Pretraining
from ..raw_text.source import RawText, guess_words
from . import schedule, teaching
from .auto_teacher import teacher_request
from .beside import beside_request, trains_beside_first
from .correcting import REHEARSED, corrections_config
from .loop import BEST
from .request import Request
from .run import Run
from .teacher import load_teachers
from .timing import Timing, labelling_seconds
from .treebank_stages import TreebankStage, treebank_stages


class Stage(NamedTuple):
    """One step of a run, with a guess at its time."""

    description: str
    seconds: float
    do: Callable[[], None]


def do_stages(request: Request) -> None:
    """Print the plan, and then do each stage that an earlier run has not finished."""
    run = Run(request)
    stages = plan_stages(run, Timing.of(request))
    # Such runs have long stages before the whole pipeline is made.
    if request.text or transformer_block(request.config):
        run.rehearse()
    n_words = request.treebanks.all_words
    if request.preset == "memory" and n_words > SLOW_WORDS:
        say(
            f"Warning: with {n_words:,} words to remember, parsing will be slow: its time "
            "grows with the treebank. The linear preset has no such cost."
        )
    for number, stage in enumerate(stages, 1):
        prefix = f"{number}. " if len(stages) > 1 else ""
        say(f"{prefix}{stage.description}: {describe_time(stage.seconds)}.")
    if len(stages) > 1:
        say(f"In all: {describe_time(sum(stage.seconds for stage in stages))}.")
    for number, stage in enumerate(stages, 1):
        if len(stages) > 1:
            say(f"Stage {number} of {len(stages)}. {stage.description}.")
        gc.collect()  # A pipeline has cycles, and that of the last stage may take a gigabyte.
        stage.do()


def plan_stages(run: Run, timing: Timing) -> list[Stage]:
    """Return the stages that the run's inputs call for. The last is always the main treebank."""
    request = run.request
    if request.treebanks.corrections:
        return [_on_corrections(run)]
    text = request.text
    stages = []
    if text and _has_pretraining(request):
        pretraining = Pretraining(request.config, request.overrides)
        do = partial(_pretrain, request, pretraining, text)
        seconds = pretraining.guess_seconds(guess_words(text.files))
        stages.append(Stage("Pretrain the encoder on the text", seconds, do))
    teachers = list(request.teachers)
    trained = load_teachers(teachers)
    labelling = labelling_seconds(trained, request.treebanks)
    if request.trains_teacher:
        teacher = Run(teacher_request(request))
        teacher_timing = Timing.of(teacher.request)
        labelling += teacher_timing.parsing_seconds
        stages += _inner_stages(request, teacher, teacher_timing, "For the teacher: {}")
        teachers.insert(0, str(teacher.request.output / BEST))
    if trains_beside_first(request.config, bool(request.start), bool(teachers)):
        stages += _beside_stages(run)
    has_also = bool(request.treebanks.also)
    *before, last = treebank_stages(request.config, has_also, bool(teachers))
    stages += [_on_treebanks(run, stage, timing) for stage in before]
    if text and teachers:
        has_slow_teacher = any(teacher.is_slow for teacher in trained)
        most_words = teaching.most_words_to_label(request.trains_teacher, has_slow_teacher)
        seconds = timing.of_teaching(min(guess_words(text.files), most_words), labelling)
        do = partial(teaching.learn_from_teachers, run, teachers, text, most_words)
        stages.append(Stage("Learn from the teacher's model-labelled trees", seconds, do))
    return [*stages, _on_treebanks(run, last, timing)]


def _has_pretraining(request: Request) -> bool:
    """Whether a run with raw text has a pretraining stage.

    If the encoder is already trained or cannot be pretrained, the text goes to the teacher alone.
    """
    if request.pretrained or request.start:
        return False
    return not (request.teachers or request.trains_teacher) or can_be_pretrained(request.config)


def _pretrain(request: Request, pretraining: Pretraining, text: RawText) -> None:
    folder = request.stage_folder("pretrained")
    if pretraining.run(text, folder):
        _use_encoder(request, folder)
    else:
        say("Warning: there is too little usable text to pretrain on, so it is left out.")


def _use_encoder(request: Request, folder: Path) -> None:
    adopt_encoder(request.config, folder)
    request.pretrained = folder


def _inner_stages(outer: Request, inner: Run, timing: Timing, wording: str) -> list[Stage]:
    """Return the stages of a run within another. `wording` has a place for each description."""

    def do(stage: Stage) -> None:
        # A run with no text of its own has the outer one's encoder, once that is pretrained.
        if outer.pretrained and not inner.request.text:
            _use_encoder(inner.request, outer.pretrained)
        stage.do()

    return [
        Stage(wording.format(stage.description), stage.seconds, partial(do, stage))
        for stage in plan_stages(inner, timing)
    ]


def _beside_stages(teacher: Run) -> list[Stage]:
    """Return the stages that train the network beside a transformer. No later stage changes it."""
    request = beside_request(teacher.request)
    freeze(teacher.request.config, "beside")
    wording = "{}, without the transformer"
    *before, last = _inner_stages(teacher.request, Run(request), Timing.of(request), wording)

    def finish() -> None:
        last.do()
        teacher.beside = request.output / BEST
        teacher.add_input(str(pipeline_checksum(str(teacher.beside))), [])

    return [*before, last._replace(do=finish)]


def _on_corrections(run: Run) -> Stage:
    treebanks = run.request.treebanks
    config = corrections_config(run.request)
    n_read = words_read(config, treebanks.n_words)
    seconds = (1 + REHEARSED + bool(treebanks.also)) * n_read * seconds_per_word(config)
    description = f"Learn {treebanks.train.name} as corrections, and keep the rest"
    return Stage(description, seconds, partial(run.train_last, config))


def _on_treebanks(run: Run, stage: TreebankStage, timing: Timing) -> Stage:
    treebanks = run.request.treebanks
    also = treebanks.also if stage.folder else ()
    n_words = treebanks.all_words if also else treebanks.n_words

    def do() -> None:
        plan = stage.schedule(run.has_weights)
        if plan == schedule.AFTER_TEACHING:
            plan = schedule.after_teaching(run.n_taught / words_read(run.request.config, n_words))
        config = run.stage_config(plan, also, n_words)
        if stage.folder:
            run.train_between(stage.folder, config, n_words)
        else:
            run.train_last(config)

    corpus = f"{1 + len(also)} treebanks together" if also else treebanks.train.name
    return Stage(stage.description.format(corpus), timing.of_stage(stage, n_words), do)
