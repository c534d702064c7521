"""A model that a run trains: its config, and where its first weights come from.

Besides the user's own there may be a teacher, and the network beside a teacher's transformer. The
schedule that suits a transformer is too short for that network. So it is trained first and by
itself, with the default preset's schedule, and is then left as it is.
"""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.util import logger
from thinc.api import Config, fix_random_seed

from ...files.bookmarks import content_checksum
from ...model.parser import Parser
from ...model.settings import Tuning
from ...model.storage.parser_files import Header
from ...model.storage.tensors import load_layers, save_layers
from ...pipeline.loading import pipeline_checksum
from ..further import load_trained, parsers_in, ready_for_stage
from ..presets import COMPONENT, DEFAULT_PRESET, TEACHER, change, make_config
from ..pretraining.encoder import WEIGHTS, adopt_encoder, load_weights
from ..run import Run
from ..run_config import config_errors, freeze, model_block, scaled_settings, transformer_block
from ..tokenizers import teach_tokenizer
from ..treebanks.data import treebank_checksum
from .loop import BEST
from .stage import STAGES, Stage
from .text_stages import Pretrain, ReadText

# A logger's files are written, and not read.
NOT_READ = "training.logger"


@dataclass(frozen=True)
class Trainee:
    """What all the stages that train one model share.

    output: the folder for its model-best, and for its own `stages`.
    text: the raw text that its tokenizer learns from.
    encoder: the stage that pretrains its encoder, or the folder that the user gave.
    beside: the last stage of the network that is to stand beside its transformer.
    is_auto_teacher: whether it is, or is part of, the teacher of `--teacher auto`.
    is_beside: whether it is only the network beside a transformer.
    """

    output: Path
    text: ReadText | None = None
    encoder: Pretrain | Path | None = None
    beside: Stage | None = None
    is_auto_teacher: bool = False
    is_beside: bool = False

    @property
    def is_users(self) -> bool:
        """Whether it is the model that the user asked for."""
        return not self.is_auto_teacher and not self.is_beside

    @property
    def reads(self) -> list[Stage]:
        """The stages that its first pipeline is made from."""
        return [x for x in (self.text, self.encoder, self.beside) if isinstance(x, Stage)]

    @property
    def pretrained(self) -> Path | None:
        """Once those are done, the folder of its pretrained encoder, if it has one."""
        return self.encoder.encoder if isinstance(self.encoder, Pretrain) else self.encoder

    def stage_folder(self, name: str) -> Path:
        """Return the folder for what one of its stages leaves."""
        return self.output / STAGES / name

    def start(self, run: Run) -> Language | None:
        """Return the pipeline that it goes on from, which must not be changed."""
        return run.start if self.is_users else None

    def preset(self, run: Run) -> str | None:
        """Return the name of its preset, or None if it goes on from a pipeline."""
        if not self.is_users:
            return DEFAULT_PRESET if self.is_beside else TEACHER
        return None if run.start else run.options.preset or DEFAULT_PRESET

    def config(self, run: Run) -> Config:
        """Return a new copy of its config, before any stage has changed that."""
        config = deepcopy(run.teacher_config if self.is_auto_teacher else run.config)
        if not run.start:
            config["nlp"]["tokenizer"] = run.tokenizer
        if self.pretrained:
            adopt_encoder(config, self.pretrained)
        if self.is_beside:
            return _beside_config(config, run.treebanks.n_words)
        if self.beside:
            freeze(config, "beside")
        return config

    def settings(self, run: Run) -> list[Any]:
        """Return all that the model depends on, apart from stages and their schedules.

        A preset names no file. So any that the config reads, such as vectors, a transformer or a
        sourced component, is a path or a package among the user's options.
        """
        options = run.options
        config = replace(self, encoder=None).config(run)
        # These count by their content, and a pipe has another path in each run.
        config["paths"] |= {"train": None, "dev": None}
        for corpus in ("train", "dev"):
            config["corpora"][corpus].pop("exclude", None)
        changes = [value for key, value in options.changes.items() if not key.startswith(NOT_READ)]
        named = [options.transformer] if self.is_auto_teacher else [options.start, *changes]
        return [
            config,
            run.treebanks.checksum,
            list(map(treebank_checksum, run.treebanks.also)),
            list(map(pipeline_checksum, _strings(named))),
            isinstance(self.encoder, Path) and content_checksum(self.encoder / WEIGHTS),
        ]

    def first_pipeline(self, run: Run, config: Config) -> Language:
        """Return a copy of the pipeline to go on from, or else a new one with what it reads."""
        options = run.options
        if self.is_users and options.start:
            nlp, _ = load_trained(options.start, options.changes)
            seed_random_numbers(config)
            ready_for_stage(nlp, config, learns_inventory=True)
            return nlp
        seed_random_numbers(config)
        with config_errors():
            nlp = init_nlp(config, use_gpu=options.gpu_id)
        if self.beside:
            _put_beside(parsers_in(nlp)[0].core, self.beside.folder / BEST)
        elif self.pretrained:
            load_weights(self.pretrained, parsers_in(nlp)[0].model.members[-1].part("tok2vec"))
        if self.text:
            teach_tokenizer(nlp, run.treebanks, self.text.shards.word_counts)
        return nlp

    def check(self, run: Run) -> None:
        """If long stages come first, make a pipeline now, so that a fault shows at once."""
        alone = replace(self, text=None, encoder=None, beside=None)
        config = alone.config(run)
        if self.is_beside or not (run.text or transformer_block(config)):
            return
        # Whatever there is to warn of will be said when training starts.
        was_disabled, logger.disabled = logger.disabled, True
        try:
            alone.first_pipeline(run, config)
        finally:
            logger.disabled = was_disabled


def seed_random_numbers(config: Config) -> None:
    """See that what is drawn for a stage does not depend on whether earlier ones were skipped."""
    if config["system"]["seed"] is not None:
        fix_random_seed(config["system"]["seed"])


def _strings(value: Any) -> Iterator[str]:
    """Yield the strings that are not empty, at any depth in a value from a config."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
    elif isinstance(value, str) and value:
        yield value


def _beside_config(teacher: Config, n_words: int) -> Config:
    """Return the config for the network beside a transformer, on so many words.

    If the user has changed the teacher's limit on steps, this one's changes in proportion.
    """
    config = deepcopy(teacher)
    config["components"][COMPONENT]["model"] = model_block(config)["beside"]
    config["training"] = training = make_config(preset=DEFAULT_PRESET)["training"]
    training["score_weights"] = dict(teacher["training"]["score_weights"])
    usual_steps = make_config(preset=TEACHER)["training"]["max_steps"]
    training["max_steps"] = training["max_steps"] * teacher["training"]["max_steps"] // usual_steps
    change(config, scaled_settings(DEFAULT_PRESET, n_words, {}))
    return config


def _put_beside(parser: Parser, folder: Path) -> None:
    """Put a pipeline's network beside a new teacher's, which takes over its labels and tags."""
    trained = parsers_in(spacy.load(folder))[-1].trained_core()
    Header.of(trained).apply(parser)
    parser.tuning = Tuning()
    first, beside = parser.network.members
    load_layers(beside, *save_layers(trained.network), set(), str(folder))
    first.part("scorer").resize_labels(len(parser.labels))
    for name, task in parser.tasks.items():
        first.part(name).clear()
        if len(task):
            first.part(name).resize(first.part("tok2vec").get_dim("nO"), len(task))
