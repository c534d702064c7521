"""The facts about one release's treebanks and languages. scripts/write_catalogue.py writes them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

TREEBANK_COLUMNS = ("repository", "licence", "has_text", "train", "dev", "test", "test_tokens")
LANGUAGE_COLUMNS = ("name", "code", "iso3", "fineweb")
REPOSITORY = re.compile(r"UD_([A-Za-z_]+)-([A-Za-z0-9]+)")
# UD's own table has one code for the two written standards of Norwegian.
STANDARDS = {"no_bokmaal": "nb", "no_nynorsk": "nn"}
# A small treebank is all test set, but for at most so many sentences that show its annotation.
LARGEST_SAMPLE = 50
# What is left of it to train on, when a tenth has become the dev set and a tenth the test set.
TRAINING_SHARE = 0.8
# In tokens, for a treebank from outside a release that has no test set.
USUAL_SENTENCE_LENGTH = 16


@dataclass(frozen=True)
class UdLanguage:
    """A language, as UD names it.

    code: UD's own, which is of two letters where ISO 639 has such a one.
    fineweb: the subsets of FineWeb-2 that are in it, each with its number of words.
    """

    name: str
    code: str
    iso3: str
    fineweb: tuple[tuple[str, int], ...] = ()

    @property
    def has_private_code(self) -> bool:
        """Whether its code is one that ISO 639 leaves for private use, as for a mixed language."""
        return bool(re.fullmatch("q[a-t][a-z]", self.code))


@dataclass(frozen=True)
class Treebank:
    """What is known of a treebank before it is read.

    has_text: False if the words are withheld for copyright.
    train, dev, test: the numbers of sentences.
    """

    repository: str
    language: UdLanguage
    licence: str
    has_text: bool
    train: int
    dev: int
    test: int
    test_tokens: int

    @property
    def name(self) -> str:
        """Its short name, such as la_perseus, with which its files begin."""
        return f"{self.language.code}_{self.repository.partition('-')[2].lower()}"

    @property
    def code(self) -> str:
        """The code of its language, or of the written standard that it is in."""
        return STANDARDS.get(self.name, self.language.code)

    @property
    def n_sentences(self) -> int:
        """The sentences of all its sets."""
        return self.train + self.dev + self.test

    @property
    def lacks_training_set(self) -> bool:
        """Whether it has no training set, or only a sample to show the annotation."""
        return not self.train or (self.train <= LARGEST_SAMPLE and 2 * self.train < self.test)

    @property
    def training_tokens(self) -> int:
        """An estimate of what there is to train on. With no training set, that is most of all."""
        if self.lacks_training_set:
            return int(TRAINING_SHARE * self.tokens_in(self.n_sentences))
        return self.tokens_in(self.train)

    def tokens_in(self, n_sentences: int) -> int:
        """Estimate the tokens in so many sentences, from the length of the test set's."""
        if not self.test:
            return n_sentences * USUAL_SENTENCE_LENGTH
        return n_sentences * self.test_tokens // self.test


def _table(name: str) -> tuple[str, list[list[str]]]:
    """Return the comment on a table's first line, and its rows without the header."""
    comment, _, *lines = files(__package__).joinpath(name).read_text("utf-8").splitlines()
    return comment.removeprefix("# "), [line.split("\t") for line in lines]


@cache
def newest_release() -> str:
    """Return the tag of the release that the table describes."""
    return _table("treebanks.tsv")[0]


@cache
def languages() -> dict[str, UdLanguage]:
    """Return the languages by name."""
    found = {}
    for name, code, iso3, fineweb in _table("languages.tsv")[1]:
        pairs = (subset.split("=") for subset in fineweb.split() if subset != "_")
        found[name] = UdLanguage(name, code, iso3, tuple((s, int(n)) for s, n in pairs))
    return found


@cache
def treebanks() -> dict[str, Treebank]:
    """Return the treebanks by the names of their repositories."""
    return {
        repository: Treebank(
            repository,
            languages()[language_name(repository)],
            licence,
            has_text == "yes",
            *map(int, sizes),
        )
        for repository, licence, has_text, *sizes in _table("treebanks.tsv")[1]
    }


def language_name(repository: str) -> str:
    """Return the language in a repository's name, such as Old Irish."""
    return repository.removeprefix("UD_").partition("-")[0].replace("_", " ")


def plain(name: str) -> str:
    """Return a name as it is compared: in lower case, with no accents, and spaces between words."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f'’ʼ]", "", letters)))


def language_names(treebank: Treebank) -> set[str]:
    """Return the `plain` names and codes of a treebank's language."""
    language = treebank.language
    return {plain(language.name), language.code, language.iso3, treebank.code}


def treebank_names(treebank: Treebank) -> set[str]:
    """Return the `plain` names of a treebank: la_perseus, UD_Latin-Perseus and Latin-Perseus."""
    names = (treebank.name, treebank.repository, treebank.repository.removeprefix("UD_"))
    return set(map(plain, names))


def search(query: str) -> list[Treebank]:
    """Return the treebanks of the language with this code, or else all that have it in a name."""
    wanted = plain(query)
    everything = sorted(treebanks().values(), key=lambda t: (t.language.name, t.name))
    by_code = [t for t in everything if wanted in language_names(t) - {plain(t.language.name)}]
    return by_code or [t for t in everything if any(wanted in n for n in treebank_names(t))]
