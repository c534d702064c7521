"""Guesses at how long each stage of a run takes, for the plan that is printed first."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from timeit import timeit

from thinc.api import Config

from ...model.encoder.transformer.layer import backbone_class
from ..config import transformer_block
from ..estimate import seconds_per_word, words_read
from ..further import parsers_in
from ..treebanks.data import Treebanks
from . import teaching
from .choice import POOL_RATIO
from .request import Request
from .teacher import Teacher
from .treebank_stages import TreebankStage

# A transformer is timed on about so many words of the treebank.
TIMED_WORDS = 1000
USUAL_DEV_WORDS = 10_000
# This is for 1.7 pieces to a word, and allows for padding and for all but the products.
OPERATIONS_PER_LAYER_AND_WORD = 40e6
# Tuning a transformer on a word takes so many times as long as having it read one.
TUNING_COST = 3
# A stage with a transformer loads it and saves it several times.
LOADING_SECONDS = 25
# A stage with a transformer has it read the dev set so many times, to score and to tune the parser.
DEV_READINGS = 4
# Parsing a word takes this share of the time of training on it.
PARSING_SHARE = 0.2
# With its rivals, and read again for each pass, a taught word costs so many times a treebank's.
STREAMING_COST = 1.1


@dataclass
class Timing:
    """What a word costs one model.

    reading_seconds: the time in which its transformer reads a word, or 0 if it has none.
    """

    config: Config
    n_dev_words: int
    reading_seconds: float

    @classmethod
    def of(cls, request: Request) -> "Timing":
        """Time the model's transformer, if it has one, on some of the treebank's sentences."""
        config = request.config
        treebanks = request.treebanks
        n_dev_words = sum(map(len, treebanks.dev_tokens))
        if not (block := transformer_block(config)):
            return cls(config, n_dev_words, 0.0)
        if request.start:  # It has its own copy, and the original may be gone.
            backbone = parsers_in(request.start)[-1].model.part("tok2vec").embed.backbone
        else:
            backbone = backbone_class().download(block["name"], block["depth"])
        return cls(config, n_dev_words, backbone.seconds_per_word(timed_sample(treebanks)))

    @classmethod
    def without_download(cls, config: Config) -> "Timing":
        """Guess the same before anything is downloaded, for a transformer of BERT's usual size."""
        if not (block := transformer_block(config)):
            return cls(config, USUAL_DEV_WORDS, 0.0)
        operations = OPERATIONS_PER_LAYER_AND_WORD * block["depth"]
        return cls(config, USUAL_DEV_WORDS, operations / backbone_class().operations_per_second())

    def of_stage(self, stage: TreebankStage, n_words: int) -> float:
        """Guess the seconds for a stage on treebanks that have so many words."""
        config = deepcopy(self.config)
        stage.plan.apply(config)
        n_read = words_read(config, n_words)
        seconds = n_read * seconds_per_word(config)
        if not self.reading_seconds:
            return seconds
        if stage.plan.is_frozen:
            n_readings = min(n_read, n_words) + 2.0 * self.n_dev_words
        else:
            n_readings = TUNING_COST * n_read + DEV_READINGS * self.n_dev_words
        return seconds + n_readings * self.reading_seconds + LOADING_SECONDS

    @property
    def parsing_seconds(self) -> float:
        """The time in which it parses a word."""
        return self.reading_seconds + PARSING_SHARE * seconds_per_word(self.config)

    def of_teaching(self, n_words: int, labelling_seconds: float) -> float:
        """Guess the seconds for choosing so many words, labelling each, and learning from them."""
        learning = teaching.USUAL_READINGS * STREAMING_COST * seconds_per_word(self.config)
        return n_words * (POOL_RATIO * self.parsing_seconds + labelling_seconds + learning)


def timed_sample(treebanks: Treebanks) -> list[list[str]]:
    """Return the words of some sentences from all over the main treebank."""
    step = 1 + treebanks.n_words // TIMED_WORDS
    return [
        [w for token in tokens for w in token.words] for tokens in treebanks.train_tokens[::step]
    ]


def labelling_seconds(teachers: Sequence[Teacher], treebanks: Treebanks) -> float:
    """Time how long some trained teachers take over a word, between them."""
    sample = timed_sample(treebanks)
    seconds = timeit(lambda: [teacher.label(sample) for teacher in teachers], number=1)
    return seconds / sum(map(len, sample))
