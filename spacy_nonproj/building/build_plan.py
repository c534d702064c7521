"""What a build will do, worked out before anything is downloaded."""

from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from thinc.api import Config

from ..errors import InputError, needs_extra
from ..sources.hub_text import HubText
from ..sources.ud.catalogue import Treebank
from ..sources.ud.choice import Choice, choose
from ..sources.ud.repositories import UdSource
from ..sources.ud.server import GITHUB
from ..training.presets import READS_TAGS
from ..training.raw_text.text_files import text_files
from ..training.run import TrainOptions, auto_teacher_config, first_config
from ..training.run_config import can_be_pretrained, encoder_block, transformer_block
from ..training.stages.stage import Stage
from ..training.stages.teacher import Teacher
from .build_stages import build_stages
from .licences import Credit
from .sets import SIBLING_TOKENS
from .web_text import candidate_texts, words_to_download

# What a word of raw text takes in Parquet.
TEXT_BYTES_PER_WORD = 3
# A tiny treebank is read until so many words have been, within a limit. Chosen on five dev sets.
FEWEST_WORDS_READ = 450_000
MOST_EPOCHS = 400
EPOCHS = "training.max_epochs"


@dataclass
class Plan:
    """A build that is ready to begin.

    options: those for `train`, with the language filled in, and as yet only the user's own files.
    config: the config that they give.
    teachers: those that are pipelines already.
    texts: the raw texts to try in turn. If there are none, `no_text_cause` may say why.
    """

    source: UdSource
    choice: Choice
    options: TrainOptions
    config: Config
    teachers: list[Teacher]
    texts: list[HubText]
    no_text_cause: str | None

    @property
    def treebanks(self) -> list[Treebank]:
        """The main treebank, and then its siblings."""
        return [self.choice.treebank, *self.choice.siblings]

    def tokens_of(self, treebank: Treebank) -> int:
        """Estimate the tokens that are learned from one of the `treebanks`."""
        if treebank is self.choice.treebank:
            return treebank.training_tokens
        return min(SIBLING_TOKENS, treebank.tokens_in(treebank.train))

    def credit(self, treebank: Treebank, author: str = "") -> Credit:
        """Return the credit for one of the `treebanks`."""
        role = "treebank" if treebank.name == self.choice.treebank.name else "other treebank"
        url = f"{GITHUB}/{treebank.repository}"
        revision = self.source.revision(treebank.repository)
        return Credit(treebank.repository, role, treebank.licence, author, url, *revision)

    def own_credits(self) -> list[Credit]:
        """Return the credits for what the user has added, whose licences are not known."""
        options = self.options
        inputs: dict[str, list[Path | str | None]] = {
            "other treebank": [*options.also],
            "text": [*options.text],
            "teacher": [*options.trained_teachers],
            "encoder": [options.pretrained],
            "pipeline": [options.start],
            "lexicon": [options.lexicon],
        }
        credits = [
            Credit(Path(path).resolve().name, role)
            for role, paths in inputs.items()
            for path in filter(None, paths)
        ]
        configs = [] if options.start else [self.config]
        configs += [auto_teacher_config(options, self.config)] if options.trains_teacher else []
        for config in configs:
            if name := (transformer_block(config) or encoder_block(config) or {}).get("name"):
                # A folder's path is the user's own business.
                credits.append(Credit(Path(name).name if Path(name).is_dir() else name, "encoder"))
        return credits

    def text_bytes(self) -> int:
        """Estimate the download of raw text. A text that has been begun counts as cached."""
        if not self.texts or any(self.texts[0].cache.glob("[!.]*")):
            return 0
        return TEXT_BYTES_PER_WORD * words_to_download(self.texts[0])

    def expected_options(self) -> TrainOptions:
        """Return the options as they will be if all downloads succeed. Names stand in for paths."""
        return replace(
            self.options,
            treebank=Path(self.choice.treebank.name),
            also=[*(Path(sibling.name) for sibling in self.choice.siblings), *self.options.also],
            text=[Path(text.title) for text in self.texts[:1]] or self.options.text,
        )

    def stages(self) -> list[Stage]:
        """Return the stages that the build will then have."""
        options = self.expected_options()
        return build_stages(options, self.config, self.choice.treebank, options.treebank, [])


def text_credit(text: HubText) -> Credit:
    """Return the credit for a text from the Hub."""
    return Credit(
        text.title, "text", text.licence, text.credit, text.page, "", text.revision, text.dataset
    )


def make_plan(
    name: str, source: UdSource, options: TrainOptions, *, with_also: bool, with_text: bool
) -> Plan:
    """Choose the sources for a treebank or language, and refuse any option that is wrong."""
    if options.text and not with_text:
        raise InputError("--text and --no-text cannot both be given.")
    if options.preset in READS_TAGS:
        raise InputError(
            f"The preset {options.preset} needs tagged words, and `build` makes a parser of plain "
            "text. Use `train` for it."
        )
    choice = choose(name, source, with_siblings=with_also)
    if not options.start:
        options = replace(options, lang=options.lang or spacy_language(choice.treebank))
    _, config = first_config(options)
    if epochs := _epochs_for_tiny(choice, options, config):
        options = replace(options, overrides=options.overrides | {EPOCHS: epochs})
    text_files(options.text, options.encoding, is_quiet=True)  # refuses what cannot be read
    for path in filter(None, (options.dev, options.lexicon, *options.also, *options.exclude)):
        if str(path) != "-" and not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
    texts: list[HubText] = []
    cause = None
    if with_text and not options.text:
        texts = candidate_texts(choice.treebank)
        if cause := _cause_of_no_text(texts, options, config):
            texts = []
    teachers = [Teacher(name, options.gpu_id) for name in options.trained_teachers]
    plan = Plan(source, choice, options, config, teachers, texts, cause)
    plan.expected_options().check()
    return plan


def spacy_language(treebank: Treebank) -> str:
    """Return spaCy's code for a treebank's language, or xx if spaCy lacks that."""
    package = find_spec(f"spacy.lang.{treebank.code}")
    return treebank.code if package and package.submodule_search_locations else "xx"


def _epochs_for_tiny(choice: Choice, options: TrainOptions, config: Config) -> int | None:
    """Return more epochs than the preset's, if those are too few and the user has set none."""
    n_tokens = sum(treebank.training_tokens for treebank in (choice.treebank, *choice.siblings))
    epochs = min(MOST_EPOCHS, FEWEST_WORDS_READ // max(1, n_tokens))
    is_free = EPOCHS not in options.overrides and not options.start and not options.also
    return epochs if is_free and 0 < config["training"]["max_epochs"] < epochs else None


def _can_pretrain(options: TrainOptions, config: Config) -> bool:
    return not options.pretrained and not options.start and can_be_pretrained(config)


def _cause_of_no_text(texts: list[HubText], options: TrainOptions, config: Config) -> str | None:
    if not options.teachers and not _can_pretrain(options, config):
        return "this encoder is not pretrained here"
    if not texts:
        return "neither FineWeb-2 nor Wikipedia has this language. Give your own with --text"
    if not find_spec("pyarrow") or not find_spec("huggingface_hub"):
        return str(needs_extra("downloading it", "parquet"))
    return None
