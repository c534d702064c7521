"""Which stages a run has, what each does, and doing them in order."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from thinc.api import Config

from ...formats.terminal import say
from ...model.scorers.memory_scorer import SLOW_WORDS
from ..config import can_be_pretrained
from ..estimate import describe_time, seconds_per_word, words_read
from ..pretraining.encoder import adopt_encoder
from ..pretraining.stage import Pretraining
from ..raw_text.source import RawText, guess_words
from . import schedule, teacher
from .metadata import teacher_sources
from .request import Request
from .run import Run

# With the teacher's own parsing, a taught word costs so many times as much as a treebank's.
TEACHING_COST = 1.5


class Stage(NamedTuple):
    """One step of a run, with a guess at its time."""

    description: str
    seconds: float
    do: Callable[[], None]


def do_stages(request: Request) -> None:
    """Print the plan, and then do each stage that an earlier run has not finished."""
    run = Run(request)
    stages = plan_stages(run)
    if request.text:  # The stages on it are long, and come before any pipeline is made.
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
    for number, stage in enumerate(stages, 1):
        if len(stages) > 1:
            say(f"Stage {number} of {len(stages)}. {stage.description}.")
        stage.do()


def plan_stages(run: Run) -> list[Stage]:
    """Return the stages that the run's inputs call for. The last is always the main treebank."""
    request = run.request
    treebanks = request.treebanks
    text = request.text
    cost = seconds_per_word(request.config)
    stages = []
    if text and _has_pretraining(request):
        pretraining = Pretraining(request.config, request.overrides)
        do = partial(_pretrain, request, pretraining, text)
        seconds = pretraining.guess_seconds(guess_words(text.files))
        stages.append(Stage("Pretrain the encoder on the text", seconds, do))
    if text and request.teachers:
        seconds = teaching_seconds(request.config, guess_words(text.files))
        do = partial(_learn_from_teachers, run, text)
        stages.append(Stage("Learn from the teacher's model-labelled trees", seconds, do))
    if treebanks.also:
        seconds = words_read(run.stage_config(schedule.ALL_TREEBANKS), treebanks.all_words) * cost
        description = f"Train on {1 + len(treebanks.also)} treebanks together"
        stages.append(Stage(description, seconds, partial(_train_on_all, run)))
    last = schedule.LAST_TOUCH if treebanks.also or request.teachers else schedule.FROM_SCRATCH
    seconds = words_read(run.stage_config(last), treebanks.n_words) * cost
    return [
        *stages,
        Stage(f"Train on {treebanks.train.name}", seconds, partial(_train_on_main, run)),
    ]


def teaching_seconds(config: Config, n_words: int) -> float:
    """Guess the time for learning from a teacher's trees for a text of so many words."""
    return TEACHING_COST * min(n_words, teacher.WORDS) * seconds_per_word(config)


def _has_pretraining(request: Request) -> bool:
    """Whether a run with raw text has a pretraining stage.

    If the encoder is already trained or cannot be pretrained, the text goes to the teacher alone.
    """
    if request.pretrained or request.start:
        return False
    return not request.teachers or can_be_pretrained(request.config)


def _pretrain(request: Request, pretraining: Pretraining, text: RawText) -> None:
    folder = request.stage_folder("pretrained")
    if pretraining.run(text, folder):
        adopt_encoder(request.config, folder)
        request.pretrained = folder
    else:
        say("Warning: there is too little usable text to pretrain on, so it is left out.")


def _learn_from_teachers(run: Run, text: RawText) -> None:
    request = run.request
    if not text.shards.n_words:
        say("Warning: there is no usable text for the teacher to parse.")
        return
    trees = teacher.label_text(request.teachers, text, request.stage_folder("model-labelled"))
    say(
        f"{trees.path} has {trees.n_words:,} words in model-labelled trees, which no person has "
        "checked."
    )
    run.add_input(trees.made_from, text.sources() + teacher_sources(request.teachers))
    config = run.stage_config(schedule.FROM_SCRATCH, [trees.path])
    schedule.stream_once(config, request.treebanks.n_words + trees.n_words)
    run.train_between("taught", config, trees.n_words, is_streamed=True)


def _train_on_all(run: Run) -> None:
    treebanks = run.request.treebanks
    plan = schedule.ALL_FROM_WEIGHTS if run.has_weights else schedule.ALL_TREEBANKS
    run.train_between("all-treebanks", run.stage_config(plan, treebanks.also), treebanks.all_words)


def _train_on_main(run: Run) -> None:
    if run.previous:
        plan = schedule.LAST_TOUCH
    else:
        plan = schedule.FROM_WEIGHTS if run.has_weights else schedule.FROM_SCRATCH
    run.train_last(run.stage_config(plan))
