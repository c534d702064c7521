"""Choosing raw text for a treebank on the Hub, and downloading as much as will be read."""

import gzip
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..files.terminal import say
from ..formats.conll.sentence import Sentence
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from ..sources.cache import DownloadError
from ..sources.hub_text import CachedText, HubText, fineweb, wikipedia
from ..sources.ud.catalogue import Treebank
from ..text.tokens import sentence_tokens, text_of
from ..training.stages.text_stages import FEWEST_WORDS, WORDS
from .letters import count_letters, letters_in, shared_letters

# Wikipedia's codes for the languages whose UD code it does not use. Bokmål's is no.
WIKIPEDIA_CODES = {
    "gsw": "als",
    "kmr": "ku",
    "kpv": "kv",
    "lzh": "zh-classical",
    "nb": "no",
    "sme": "se",
    "yue": "zh-yue",
    "zza": "diq",
}
# The subsets of FineWeb-2 for the written standards that UD counts as one language.
STANDARD_SUBSETS = {"nb": "nob_Latn", "nn": "nno_Latn"}
# Text that has less of its letters in common with the treebank is in another script.
LEAST_SHARED = 0.5


class Downloaded(NamedTuple):
    """A text, and the files in the cache that hold what is needed of it."""

    text: HubText
    paths: list[Path]


def candidate_texts(treebank: Treebank) -> list[HubText]:
    """Return the texts to try in turn: FineWeb-2 in each of the language's scripts, Wikipedia."""
    texts = [
        fineweb(subset, n_words)
        for subset, n_words in treebank.language.fineweb
        if n_words > FEWEST_WORDS and STANDARD_SUBSETS.get(treebank.code, subset) == subset
    ]
    if not treebank.language.has_private_code:
        texts.append(wikipedia(WIKIPEDIA_CODES.get(treebank.code, treebank.code)))
    return texts


def words_to_download(text: HubText) -> int:
    """Return the most words of a text that are downloaded."""
    return min(WORDS, text.n_words or WORDS)


def download_text(candidates: Sequence[HubText], sample: list[Sentence]) -> Downloaded | None:
    """Download the first of the texts that can be had, and is in the sample's script."""
    length = WORDS * _characters_per_word(sample)
    for text in candidates:
        say(f"Getting raw text: {text.title}.")
        if paths := _download(text, length, sample):
            return Downloaded(text, paths)
    return None


def _download(text: HubText, length: float, sample: list[Sentence]) -> list[Path]:
    """Return the files with a text's first `length` characters, or with as many as can be had."""
    cached = CachedText(text)
    try:
        cached.download(1)
        if cached.parts and not _is_in_script_of(cached.paths(1)[0], sample):
            say(f"Left out {text.title}: it is in another script than the treebank.")
            return []
        cached.download(length)
    except DownloadError as error:
        outcome = "Going on with what has come of" if cached.parts else "Left out"
        say(f"{outcome} {text.title}: {error}")
    return cached.paths(length)


def _is_in_script_of(part: Path, sample: list[Sentence]) -> bool:
    with gzip.open(part) as lines:
        letters = count_letters(json.loads(line)[DEFAULT_TEXT_KEY] for line in lines)
    return shared_letters(letters, letters_in(sample)) >= LEAST_SHARED


def _characters_per_word(sentences: list[Sentence]) -> float:
    """Return the mean length of a treebank's words, with any spaces between them."""
    length = sum(len(text_of(sentence_tokens(sentence))) for sentence in sentences)
    return length / max(1, sum(len(sentence.words) for sentence in sentences))
