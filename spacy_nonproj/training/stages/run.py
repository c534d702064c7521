"""A training run: which stages it has, and doing them in order."""

import shutil
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from hashlib import sha256
from importlib.metadata import version
from itertools import count, repeat
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from spacy.language import Language
from spacy.training.initialize import init_nlp
from thinc.api import Config

from ...corpus.folders import model_digest
from ...formats.bookmark import StageFolder
from ...formats.progress import say
from ...model.scorers.memory_scorer import SLOW_WORDS
from ..presets import Changes, change
from ..pretraining import trainer as pretraining
from ..raw_text.text import Text
from ..treebanks.data import Treebanks, digest, treebank_digest
from ..treebanks.paths import for_config
from . import schedule, setup, teacher
from .loop import BEST, LAST, config_errors, run_loop, weigh_last_model, whole_checkpoint

STAGES = "stages"


class Stage(NamedTuple):
    description: str
    seconds: float
    do: Callable[[], None]


@dataclass
class Run:
    """config: with the user's overrides, before any stage has changed it.
    start: the pipeline to go on from, if there is one.
    pretrained: the folder of a pretrained encoder, once there is one.
    """

    config: Config
    treebanks: Treebanks
    output: Path
    preset: str | None
    gpu_id: int = -1
    text: Text | None = None
    teachers: Sequence[str] = ()
    pretrained: Path | None = None
    overrides: Changes = field(default_factory=dict)
    start: Language | None = None
    sources: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        # The last finished stage's pipeline, and a digest of all that led to it.
        self.previous: Path | None = None
        self.passes = setup.pretraining_passes(self.overrides)
        self.history = digest(
            self.treebanks.digest(), self.start and sha256(self.start.to_bytes()).hexdigest()
        )
        self.history = digest(self.history, [treebank_digest(path) for path in self.treebanks.also])

    @property
    def pretrains(self) -> bool:
        """With a teacher, an encoder that cannot be pretrained still has a use for the text."""
        if not self.text or self.pretrained or self.start:
            return False
        return not self.teachers or "embed" in (setup.encoder_block(self.config) or {})

    @property
    def all_words(self) -> int:
        return self.treebanks.n_words + sum(self.treebanks.also_words)

    def stages(self) -> list[Stage]:
        stages, treebanks = [], self.treebanks
        cost = schedule.seconds_per_word(self.config)
        if self.text and self.pretrains:
            pretraining.build_encoder_from(setup.encoder_block(self.config))
            pretraining_cost = schedule.seconds_per_word(self.config, is_pretraining=True)
            seconds = self.text.guess_seconds(pretraining_cost, self.passes)
            stages.append(Stage("Pretrain the encoder on the text", seconds, self.pretrain))
        if self.text and self.teachers:
            seconds = 1.5 * min(self.text.guess_words(), teacher.WORDS) * cost
            description = "Learn from the teacher's model-labelled trees"
            stages.append(Stage(description, seconds, self.learn_from_teachers))
        if treebanks.also:
            seconds = self.words_read(schedule.ALL_TREEBANKS, self.all_words) * cost
            description = f"Train on {1 + len(treebanks.also)} treebanks together"
            stages.append(Stage(description, seconds, self.train_on_all))
        last = schedule.LAST_TOUCH if treebanks.also or self.teachers else schedule.FROM_SCRATCH
        seconds = self.words_read(last, treebanks.n_words) * cost
        return [*stages, Stage(f"Train on {treebanks.train.name}", seconds, self.train_on_main)]

    def words_read(self, plan: schedule.Schedule, corpus_words: int) -> int:
        return schedule.words_read(self.stage_config(plan), corpus_words)

    def do(self) -> None:
        stages, n_words = self.stages(), self.all_words
        if self.preset == "memory" and n_words > SLOW_WORDS:
            say(
                f"Warning: with {n_words:,} words to remember, parsing will be slow: its time "
                "grows with the treebank. The linear preset has no such cost."
            )
        for number, stage in enumerate(stages, 1):
            prefix = f"{number}. " if len(stages) > 1 else ""
            say(f"{prefix}{stage.description}: {schedule.describe_time(stage.seconds)}.")
        for number, stage in enumerate(stages, 1):
            if len(stages) > 1:
                say(f"Stage {number} of {len(stages)}. {stage.description}.")
            stage.do()

    def pretrain(self) -> None:
        assert self.text
        folder, seed = self.output / STAGES / "pretrained", self.config["system"]["seed"] or 0
        block = setup.pretraining_block(self.config, self.overrides)
        if self.text.pretrain(block, folder, seed, self.passes):
            setup.adopt_encoder(self.config, folder)
            self.pretrained = folder
        else:
            say("Warning: there is too little usable text to pretrain on, so it is left out.")

    def learn_from_teachers(self) -> None:
        assert self.text
        if not self.text.shards.n_words:
            say("Warning: there is no usable text for the teacher to parse.")
            return
        made_from = digest(self.text.digest, list(map(model_digest, self.teachers)))
        parsed = StageFolder(self.output / STAGES / "model-labelled", made_from)
        trees, counted = parsed.path / "trees.conllu.gz", parsed.path / "words"
        if not parsed.is_finished:
            parsed.begin()
            teachers, shards = teacher.load_teachers(self.teachers), self.text.shards
            most = min(teacher.WORDS, shards.n_words)
            n_words = teacher.write_trees(teachers, shards.sentences("teacher"), trees, most)
            counted.write_text(str(n_words), encoding="utf-8")
            parsed.finish()
        n_words = int(counted.read_text(encoding="utf-8"))
        say(f"{trees} has {n_words:,} words in model-labelled trees, which no person has checked.")
        self.sources += [
            {"name": Path(name).resolve().name, "role": "teacher"} for name in self.teachers
        ]
        config = self.stage_config(schedule.FROM_SCRATCH, [trees])
        schedule.stream_once(config, self.treebanks.n_words + n_words)
        self.history = digest(self.history, made_from)
        self.train_between("taught", config, n_words, is_streamed=True)

    def train_on_all(self) -> None:
        plan = schedule.ALL_FROM_WEIGHTS if self.has_weights else schedule.ALL_TREEBANKS
        config = self.stage_config(plan, self.treebanks.also)
        self.train_between("all-treebanks", config, self.all_words)

    @property
    def has_weights(self) -> bool:
        return bool(self.previous or self.pretrained or self.start)

    def stage_config(self, plan: schedule.Schedule, also: Sequence[Path] = ()) -> Config:
        config = deepcopy(self.config)
        plan.apply(config)
        if self.pretrained:
            schedule.protect_pretraining(config)
        if also:
            change(config, {"corpora.train.also": list(map(for_config, also))})
        return config

    def note_stage(self, config: Config) -> str:
        settings = {key: value for key, value in config.items() if key != "paths"}
        encoder = self.pretrained and pretraining.describe(self.pretrained)["digest"]
        self.history = digest(self.history, settings, encoder)
        return self.history

    def train_between(
        self, name: str, config: Config, n_words: int, is_streamed: bool = False
    ) -> None:
        """A stage before the last, of which only the final weights are kept."""
        changes = {
            "patience": 0,
            "before_to_disk": None,
            "eval_frequency": 4 * config["training"]["eval_frequency"],
        }
        config["training"].update(changes)
        stage = StageFolder(self.output / STAGES / name, self.note_stage(config))
        if stage.is_finished:
            say(f"This was already done, in {stage.path}.")
        else:
            nlp = self.pipeline(config, is_streamed)
            stage.begin()
            self.loop(nlp, stage.path, n_words)
            shutil.rmtree(stage.path / BEST)
            stage.finish()
        self.previous = stage.path / LAST

    def train_on_main(self) -> None:
        plan = schedule.FROM_WEIGHTS if self.has_weights else schedule.FROM_SCRATCH
        config = self.stage_config(schedule.LAST_TOUCH if self.previous else plan)
        made_from = self.note_stage(config)
        if self.has_weights and _made_from(self.output / BEST) == made_from:
            say(f"This was already done, in {self.output / BEST}.")
            return
        nlp = self.pipeline(config, is_streamed=False)
        self.describe(nlp, made_from)
        # An earlier model in the output folder stays until the new one is whole.
        folder = next(p for n in count(1) if not (p := self.output / f"unfinished-{n}").exists())
        self.loop(nlp, folder, self.treebanks.n_words)
        weigh_last_model(folder)
        for model in (LAST, BEST):
            if (self.output / model).exists():
                (self.output / model).rename(folder / f"old-{model}")
            (folder / model).rename(self.output / model)
        shutil.rmtree(folder)

    def loop(self, nlp: Language, folder: Path, corpus_words: int) -> None:
        try:
            run_loop(nlp, folder, self.gpu_id, schedule.words_read(nlp.config, corpus_words))
        except BaseException:
            if kept := whole_checkpoint(folder):
                say(f"Training stopped early. The best model so far is in {kept}.")
            else:
                shutil.rmtree(folder, ignore_errors=True)
            raise

    def pipeline(self, config: Config, is_streamed: bool) -> Language:
        """Ready for a stage, from the stage before or from the start."""
        if self.previous:
            # The strings of a teacher's text would only make the saved pipeline larger.
            nlp = spacy.load(self.previous, exclude=[] if self.start else ["strings"])
            setup.resume(nlp, config, learns_inventory=not is_streamed)
            return nlp
        # Labels and features are first taken from the treebanks, which a stream would not allow.
        first = (
            self.stage_config(schedule.FROM_SCRATCH, self.treebanks.also) if is_streamed else config
        )
        if self.start:
            nlp = self.start
            setup.resume(nlp, first, learns_inventory=True)
        else:
            with config_errors():
                nlp = init_nlp(first, use_gpu=self.gpu_id)
            if self.pretrained:
                pretraining.load_weights(
                    self.pretrained, setup.parsers_in(nlp)[0].model.part("tok2vec")
                )
        if is_streamed:
            setup.resume(nlp, config, learns_inventory=False)
        return nlp

    def describe(self, nlp: Language, made_from: str) -> None:
        """For meta.json, to which spaCy adds the scores. `spacy package` wants strings."""
        treebanks = self.treebanks
        read = [(treebanks.train, "treebank", treebanks.n_words)]
        read += zip(treebanks.also, repeat("other treebank"), treebanks.also_words)
        sources = [
            {"name": path.resolve().name, "role": role, "words": str(n_words)}
            for path, role, n_words in read
        ]
        if self.pretrained:
            sources += pretraining.describe(self.pretrained)["sources"]
        if self.text and self.teachers:
            sources += self.text.sources() + self.sources
        earlier = self.start.meta.get("sources", []) if self.start else []
        sources = [*earlier, *sources]
        nlp.meta["sources"] = [s for i, s in enumerate(sources) if s not in sources[:i]]
        nlp.meta["nonproj"] = {
            "version": version("spacy-nonproj"),
            "preset": self.preset or nlp.meta.get("nonproj", {}).get("preset"),
            "system": setup.parsers_in(nlp)[-1].settings.system,
            "tokenizer": self.config["nlp"]["tokenizer"]["@tokenizers"],
            "seed": self.config["system"]["seed"],
            "digest": made_from,
        }


def _made_from(model: Path) -> str | None:
    try:
        return spacy.util.load_meta(model / "meta.json")["nonproj"]["digest"]
    except (OSError, ValueError, KeyError):
        return None
