"""CoNLL-U lines for tokens that came from no file. The text can be rebuilt from them."""

from collections.abc import Callable
from typing import Any

from spacy.attrs import IS_SPACE, LEMMA, MORPH, ORTH, POS, SPACY, TAG
from spacy.tokens import Doc

from ...pipeline.docs.arcs import DocArcs
from ...pipeline.docs.arrays import token_array
from ...pipeline.docs.to_doc import NO_SPACE
from ...pipeline.docs.user_data import (
    FALLBACK,
    FINE_TAG,
    HEAD_WORD,
    PIECES,
    ROOT,
    WORDS,
    token_data,
)
from ...syntax.trees.structure import find_cycle
from ...syntax.trees.tree import MISSING, TO_ROOT
from .sentence import Row, Sentence
from .tags import feats_string

ESCAPES = {" ": r"\s", "\t": r"\t", "\n": r"\n", "\r": r"\r"}
MAX_REMEMBERED = 100_000
# By spaCy's hash of a string, which is the same in every vocabulary.
_fields: dict[int, str] = {}
_feats: dict[int, str] = {}


def one_field(text: str, empty: str = "_") -> str:
    return text.replace("\t", " ").replace("\n", " ").replace("\r", " ") or empty


def _strings(
    doc: Doc, keys: list[int], known: dict[int, str], write: Callable[[str], str]
) -> list[str]:
    if len(known) > MAX_REMEMBERED:
        known.clear()
    strings = doc.vocab.strings
    return [known.get(key) or known.setdefault(key, write(strings[key])) for key in keys]


def doc_columns(doc: Doc, coarse_fallback: bool = False) -> dict[str, list[str]]:
    """By token: FORM, LEMMA, UPOS, XPOS and FEATS.

    A coarse tag that is not universal is `token.tag`. It is known as one by the fine tag beside it,
    or with `coarse_fallback` wherever there is no `token.pos`.
    """
    *plain, morphs = token_array([doc], [ORTH, LEMMA, POS, TAG, MORPH]).T.tolist()
    forms, lemmas, upos, xpos = (_strings(doc, keys, _fields, one_field) for keys in plain)
    fine = token_data(doc, FINE_TAG) if doc.user_data else {}
    if fine or (coarse_fallback and set(upos) == {"_"}):
        upos, xpos = xpos, [fine.get(i, "_") for i in range(len(doc))]
    elif coarse_fallback and "_" in upos:
        upos = [tag if pos == "_" else pos for pos, tag in zip(upos, xpos)]
    feats = _strings(doc, morphs, _feats, feats_string)
    return {"FORM": forms, "LEMMA": lemmas, "UPOS": upos, "XPOS": xpos, "FEATS": feats}


class DocRows:
    """All that the lines need of a Doc, as lists by token."""

    def __init__(self, doc: Doc, arcs: DocArcs, is_exact: bool) -> None:
        self.doc, self.columns = doc, list(doc_columns(doc).values())
        self.heads, self.labels = arcs.heads.tolist(), arcs.labels
        for token in arcs.further_roots:
            self.heads[token] = TO_ROOT
        self.is_space, spaces = token_array([doc], [IS_SPACE, SPACY]).T.tolist()
        spaces[-1] |= not is_exact
        self.has_space, self.misc = spaces, ["_" if space else NO_SPACE for space in spaces]
        if any(self.is_space):
            self._note_whitespace()
        self.pieces, self.contractions, self.head_words = (
            token_data(doc, name) if doc.user_data else {} for name in (PIECES, WORDS, HEAD_WORD)
        )

    def _note_whitespace(self) -> None:
        runs: dict[int, list[str]] = {}
        last_word = -1
        for i, is_space in enumerate(self.is_space):
            if is_space:
                runs.setdefault(last_word, []).append(self.doc[i].text_with_ws)
            else:
                last_word = i
        before = runs.pop(-1, [])
        for i, run in runs.items():
            after = self.doc[i].whitespace_ + "".join(run)
            self.has_space[i], self.misc[i] = True, f"SpacesAfter={_escape(after)}"
        if 0 < len(before) < len(self.misc):
            own = [self.misc[len(before)], f"SpacesBefore={_escape(''.join(before))}"]
            self.misc[len(before)] = "|".join(own).removeprefix("_|")

    def sentence(self, first: int, end: int, sent_id: str) -> Sentence:
        tokens = [i for i in range(first, end) if not self.is_space[i]]
        forms, lemmas, upos, xpos, feats = self.columns
        numbers, n_words = {TO_ROOT: 0}, 0
        for i in tokens:
            numbers[i] = n_words + 1
            n_words += len(self.contractions[i]) if i in self.contractions else 1
        heads = self._heads(tokens, numbers)
        text = "".join([forms[i] + " " if self.has_space[i] else forms[i] for i in tokens])
        labels, misc = self.labels, self.misc
        rows = [
            [str(numbers[i]), forms[i], lemmas[i], upos[i], xpos[i], feats[i], head]
            + [one_field(labels[i]), "_", misc[i]]
            for i, head in zip(tokens, heads)
        ]
        sentence = Sentence([f"# sent_id = {sent_id}", f"# text = {text.rstrip(' ')}"], rows)
        if self.pieces.keys().isdisjoint(tokens) and n_words == len(tokens):
            sentence.lines += rows
        else:
            self._add_multiword_tokens(sentence, dict(zip(tokens, rows)), numbers)
        return sentence

    def _top(self, token: int) -> int:
        """The place, among its words, of the one that a Token stands for."""
        words = self.contractions.get(token, ())
        return next((place for place, word in enumerate(words) if word.get("is_top")), 0)

    def _heads(self, tokens: list[int], numbers: dict[int, int]) -> list[str]:
        """A head that is not among the tokens is passed over."""
        heads = []
        for i in tokens:
            head = self.heads[i]
            if head not in numbers:
                seen = {MISSING}
                while head not in numbers and head not in seen:
                    seen.add(head)
                    head = self.heads[head]
            if head not in numbers:
                heads.append("_")
            elif head in self.contractions:
                place = self.head_words.get(i, self._top(head))
                heads.append(str(numbers[head] + min(place, len(self.contractions[head]) - 1)))
            else:
                heads.append(str(numbers[head]))
        return heads

    def _add_multiword_tokens(
        self, sentence: Sentence, rows: dict[int, Row], numbers: dict[int, int]
    ) -> None:
        sentence.words, lower_words = [], []
        for i, row in rows.items():
            own, (count, text) = [row], self.pieces.get(i, (0, ""))
            if i in self.contractions:
                sentence.lines.append(
                    _range(numbers[i], len(self.contractions[i]), row[1], [row[9]])
                )
                own = self._words(i, row, numbers)
                lower_words += [(word, row) for word in own if word is not row]
            elif count and self._are_pieces(range(i, i + count), rows, text):
                misc = [row[9].removeprefix(NO_SPACE).removeprefix("|"), rows[i + count - 1][9]]
                sentence.lines.append(_range(numbers[i], count, text, misc))
                for j in range(i, i + count):
                    rows[j][9] = "_"
            sentence.lines += own
            sentence.words += own
        # The Doc's heads may have been changed since its contractions were parsed.
        heads = [MISSING if row[6] == "_" else int(row[6]) for row in sentence.words]
        if lower_words and (max(heads) > len(heads) or find_cycle(heads)):
            for word, top in lower_words:
                word[6], word[7] = top[0], FALLBACK
            for i, row in rows.items():
                if self.heads[i] in self.contractions and self.heads[i] in rows:
                    row[6] = rows[self.heads[i]][0]

    def _are_pieces(self, tokens: range, rows: dict[int, Row], text: str) -> bool:
        """Not if the Doc has been retokenized, or a sentence starts among them."""
        is_whole = "".join(rows[i][1] for i in tokens if i in rows) == text
        return is_whole and self.contractions.keys().isdisjoint(tokens)

    def _words(self, token: int, row: Row, numbers: dict[int, int]) -> list[Row]:
        """The top word's row is the Token's own, so it shows any change to the Token."""
        rows, top = [], self._top(token)
        row[0], row[9] = str(numbers[token] + top), "_"
        for place, word in enumerate(self.contractions[token]):
            if place == top:
                row[1] = one_field(word["form"])
                rows.append(row)
            else:
                rows.append(self._lower_word(word, token, place, numbers, row))
        return rows

    def _lower_word(
        self, word: dict[str, Any], token: int, place: int, numbers: dict[int, int], top: Row
    ) -> Row:
        offset, head_place = word.get("head", (None, 0))
        head, label = top[0], word.get("dep", FALLBACK)
        if (
            offset is not None
            and token + offset >= 0
            and token + offset in numbers
            and label != ROOT
        ):
            head = str(numbers[token + offset] + head_place)
        tags = (
            [word.get("tag"), word[FINE_TAG]]
            if FINE_TAG in word
            else [word.get("pos"), word.get("tag")]
        )
        fields = [word["form"], word.get("lemma"), *tags, feats_string(word.get("morph", "_"))]
        arc = ["_", "_"] if top[6] == "_" else [head, label]
        return [str(numbers[token] + place), *(one_field(x or "") for x in fields), *arc, "_", "_"]


def _range(first: int, count: int, text: str, misc: list[str]) -> Row:
    items = "|".join(item for item in reversed(misc) if item not in ("", "_"))
    return [f"{first}-{first + count - 1}", text, *"_" * 7, items or "_"]


def _escape(whitespace: str) -> str:
    return "".join(ESCAPES.get(character, _unicode_escape(character)) for character in whitespace)


def _unicode_escape(character: str) -> str:
    units = character.encode("utf-16-be").hex().upper()
    return "".join(f"\\u{units[i : i + 4]}" for i in range(0, len(units), 4))
