"""The tokenizer `spacy_nonproj.Tokenizer.v1`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import srsly
from spacy.attrs import ORTH
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..errors import InputError
from ..model.learning.inventory import main_examples
from ..model.storage.container import damaged, pack, read_header, unpack
from ..text.gaps import Gap
from ..text.splitter import Splitter, impose
from .docs.multiword import surface_tokens
from .docs.user_data import PIECES, WORDS, data_key
from .extensions import register_extensions

PIECE = int(Gap.PIECE)

register_extensions()


def create_tokenizer() -> Callable[[Language], "Tokenizer"]:
    return lambda nlp: Tokenizer(nlp.vocab)


class Tokenizer:
    """Splits text as the treebank that it was initialized on does. `doc.text` is always the input.

    Until then it splits at whitespace and around punctuation.
    """

    def __init__(self, vocab: Vocab) -> None:
        self.vocab, self.splitter = vocab, Splitter.learn([], "xx")
        self._set_special_cases({})

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        pkuseg_model: str | None = None,
        pkuseg_user_dict: str | None = None,
    ) -> None:
        """The last two are not used. spaCy passes them to any tokenizer of Chinese."""
        texts = [surface_tokens(e.reference) for e in main_examples(list(get_examples()))]
        self.splitter = Splitter.learn(texts, self.vocab.lang or "xx")

    def add_special_case(self, string: str, substrings: Sequence[Mapping[Any, str]]) -> None:
        """As for spaCy's tokenizer, with ORTH alone. Words that are not the string's own pieces
        make it a contraction. It applies wherever no letter or digit is next to the string.
        """
        words = [
            part.get(ORTH) or part.get("ORTH") or part.get("orth") or "" for part in substrings
        ]
        if not words or not all(text and text == text.strip() for text in (string, *words)):
            raise InputError(
                f"The special case {string!r} needs an ORTH for each word, and no outer spaces."
            )
        if len(words) == 1 and words != [string]:
            raise InputError(f"The special case {string!r} has one word, so that must be its text.")
        self._set_special_cases(self.special_cases | {string: words})

    def _set_special_cases(self, cases: dict[str, list[str]]) -> None:
        self.special_cases = cases
        self._special_pattern: re.Pattern[str] | None = None

    def _find_special_cases(self, text: str) -> dict[int, str]:
        if not self.special_cases:
            return {}
        if self._special_pattern is None:
            choices = "|".join(map(re.escape, sorted(self.special_cases, key=len, reverse=True)))
            self._special_pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)")
        return {match.start(): match[0] for match in self._special_pattern.finditer(text)}

    def _cuts(self, start: int, string: str) -> list[int]:
        words, cuts = self.special_cases[string], [start]
        for word in words if "".join(words) == string else [string]:
            cuts.append(cuts[-1] + len(word))
        return cuts

    def __call__(self, text: str) -> Doc:
        spans, cases = self.splitter.split(text), self._find_special_cases(text)
        if cases:
            spans = impose(spans, (self._cuts(*case) for case in cases.items()))
        starts, ends = spans[0::3], spans[1::3]
        forms = [text[start:end] for start, end in zip(starts, ends)]
        doc = self._make_doc(text, starts, ends, forms)
        if PIECE in (gaps := spans[2::3]):
            first = 0
            for i, gap in enumerate(gaps):
                if gap == PIECE:
                    token = text[starts[first] : ends[i]]
                    doc.user_data[data_key(PIECES, starts[first])] = (i - first + 1, token)
                else:
                    first = i
        contractions = {starts[i]: w for i, w in self.splitter.contractions.expand(forms).items()}
        for start, string in cases.items():
            contractions.pop(start, None)
            if "".join(self.special_cases[string]) != string:
                contractions[start] = self.special_cases[string]
        for start, words in contractions.items():
            doc.user_data[data_key(WORDS, start)] = [{"form": word} for word in words]
        return doc

    def _make_doc(self, text: str, starts: list[int], ends: list[int], forms: list[str]) -> Doc:
        """As in spaCy, one space belongs to the word before, and any more is a token."""
        between = [text[end:start] for end, start in zip([0, *ends], [*starts, len(text)])]
        if not between[0] and {"", " "}.issuperset(between):
            words, spaces = forms, list(map(bool, between[1:]))
        else:
            words, spaces = ([between[0]], [False]) if between[0] else ([], [])
            for form, after in zip(forms, between[1:]):
                words.append(form)
                spaces.append(after[:1] == " ")
                if rest := after.removeprefix(" "):
                    words.append(rest)
                    spaces.append(False)
            for blank in set(between):
                # Invisible characters between words count as whitespace.
                if blank and not blank.isspace():
                    self.vocab[blank].is_space = self.vocab[blank.removeprefix(" ")].is_space = True
        try:
            return Doc(self.vocab, words=words, spaces=spaces)
        except UnicodeEncodeError:
            raise InputError("The text has a lone surrogate, which a Doc cannot hold.") from None

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, texts)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        content, arrays = self.splitter.state()
        return srsly.msgpack_dumps(pack(content | {"special_cases": self.special_cases}, arrays))

    def from_bytes(
        self, bytes_data: bytes, *, exclude: Iterable[str] = (), place: str = "tokenizer"
    ) -> "Tokenizer":
        try:
            parts: Any = srsly.msgpack_loads(bytes_data)
            text, data = parts
        except (ValueError, TypeError):
            raise damaged(place) from None
        content, arrays = unpack(read_header(text, place), data, place)
        self._set_special_cases(content.pop("special_cases"))
        self.splitter = Splitter.restore(content, arrays)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Tokenizer":
        return self.from_bytes(Path(path).read_bytes(), place=str(path))
