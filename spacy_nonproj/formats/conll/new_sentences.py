"""CoNLL-U sentences for tokens that came from no CoNLL file."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, filterfalse, repeat

from ...syntax.trees.arcs import part_of
from ...syntax.trees.deps import FALLBACK, ROOT
from ...syntax.trees.structure import find_cycle
from ...syntax.trees.tree import MISSING
from ..annotated import FINE_TAG, AnnotatedText, WordRecord
from .misc import NO_SPACE, describe_spacing, escape_spaces
from .sentence import COLUMNS, Row, Sentence
from .tag_columns import feats_string, tag_columns
from .writing_loops import as_fields, one_field, running_text, word_rows

ID, FORM, HEAD, DEPREL, MISC = map(COLUMNS.index, ("ID", "FORM", "HEAD", "DEPREL", "MISC"))
# The key in MISC for a broken word as it stands in the text.
ORIGINAL_KEY = "OriginalForm"
SPACES = re.compile(r"\s+")


class SentenceMaker:
    """Makes the sentences of one text. Whitespace tokens are left out, and described in MISC.

    Unless the text `is_exact`, each passage is taken to end with a space.
    """

    def __init__(self, text: AnnotatedText, is_exact: bool) -> None:
        self.text = text
        self.tree = text.arcs.as_treebank()
        self.forms = as_fields(text.texts)
        self.tags = tag_columns(text)
        self.misc = describe_spacing(text, is_exact)
        self.multiword_starts = {*text.pieces, *text.contractions}
        self.broken = _broken_words(text)
        for token, form in self.broken.items():
            self.forms[token] = form

    def word_tokens(self, tokens: range) -> list[int]:
        """Return those of the tokens that are not whitespace."""
        is_space = self.text.is_space
        return list(filterfalse(is_space.__getitem__, tokens))

    def sentence(self, tokens: list[int], sent_id: str) -> Sentence:
        """Make the sentence of some `word_tokens`."""
        heads, labels, _ = part_of(self.tree, tokens)
        rows = word_rows(tokens, heads, labels, self.forms, self.tags.values(), self.misc)
        comments = [f"# sent_id = {sent_id}", f"# text = {running_text(rows, NO_SPACE)}"]
        if self.multiword_starts.isdisjoint(tokens):
            sentence = Sentence([*comments, *rows], rows)
        else:
            sentence = _MultiwordRows(self.text, dict(zip(tokens, rows)), heads).sentence(comments)
        if self.broken and not self.broken.keys().isdisjoint(tokens):
            for row, own in self.token_rows(sentence, tokens):
                if not self.broken.keys().isdisjoint(own):
                    original = "".join(map(self.text.texts.__getitem__, own))
                    add_to_misc(row, ORIGINAL_KEY, escape_spaces(original))
        return sentence

    def token_rows(self, sentence: Sentence, tokens: list[int]) -> Iterator[tuple[Row, list[int]]]:
        """Yield each line of a new sentence that stands for a stretch of text, with its tokens.

        For a multiword token that is its range line.
        """
        ranges = sentence.ranges()
        word = 1
        done = 0
        while done < len(tokens):
            last, row = ranges.get(word) or (word, sentence.words[word - 1])
            count = 1 if tokens[done] in self.text.contractions else last - word + 1
            yield row, tokens[done : done + count]
            word = last + 1
            done += count


def add_to_misc(row: Row, key: str, value: str) -> None:
    """Add an item to the MISC of a new sentence's row."""
    row[MISC] = f"{row[MISC]}|{key}={value}".removeprefix("_|")


def _broken_words(text: AnnotatedText) -> dict[int, str]:
    """Return the FORM of each token that the end of a line has broken, which is the word whole."""
    return {
        token: one_field(read.text)
        for token, read in text.read_as.items()
        if read.text and SPACES.findall(read.text) != SPACES.findall(text.texts[token])
    }


class _MultiwordRows:
    """Adds the range lines, and the words of contractions, to a sentence with a row a token.

    rows: by token. A contraction's row becomes that of its top word, so that it shows any change
        that the user made to the token.
    heads: the tokens' heads, counted within the sentence.
    """

    def __init__(self, text: AnnotatedText, rows: dict[int, Row], heads: list[int]) -> None:
        self.text = text
        self.rows = rows
        self.heads = heads
        self.has_contractions = not text.contractions.keys().isdisjoint(rows)
        sizes: Iterable[int] = repeat(1)
        if self.has_contractions:
            sizes = (len(text.contractions.get(token, ())) or 1 for token in rows)
        # By token, the number of its first word.
        self.numbers = dict(zip(rows, accumulate(sizes, initial=1)))

    @property
    def head_tokens(self) -> dict[int, int]:
        """For each token that has a head, the token that is its head."""
        tokens = list(self.rows)
        return {i: tokens[head - 1] for i, head in zip(tokens, self.heads) if head > 0}

    def sentence(self, comments: list[str]) -> Sentence:
        """Return the sentence, with the comments above its rows."""
        if self.has_contractions:
            self._renumber()
        sentence = Sentence(list(comments), [])
        lower_words: list[tuple[Row, Row]] = []
        for token, row in self.rows.items():
            words = [row]
            if records := self.text.contractions.get(token):
                line = _range_line(self.numbers[token], len(records), row[FORM], [row[MISC]])
                sentence.lines.append(line)
                words = self._contraction_rows(token, row)
                lower_words += [(word, row) for word in words if word is not row]
            elif token in self.text.pieces and self._has_all_pieces(token):
                sentence.lines.append(self._join_pieces(token))
            sentence.lines += words
            sentence.words += words
        if lower_words and not _is_forest(sentence):
            self._hang_on_top_words(lower_words)
        return sentence

    def _top(self, token: int) -> int:
        """Return the place, among a token's words, of the one that the token stands for."""
        records = self.text.contractions.get(token, ())
        return next((place for place, word in enumerate(records) if word.get("is_top")), 0)

    def _renumber(self) -> None:
        """Make ID and HEAD count words instead of tokens."""
        for token, row in self.rows.items():
            row[ID] = str(self.numbers[token] + self._top(token))
        for token, head in self.head_tokens.items():
            place = 0
            if records := self.text.contractions.get(head):
                place = min(self.text.head_words.get(token, self._top(head)), len(records) - 1)
            self.rows[token][HEAD] = str(self.numbers[head] + place)

    def _has_all_pieces(self, first: int) -> bool:
        """Whether the multiword token that starts here still has all its pieces in the sentence."""
        count, whole = self.text.pieces[first]
        tokens = range(first, first + count)
        if not all(i in self.rows and i not in self.text.contractions for i in tokens):
            return False
        return "".join(self.text.texts[i] for i in tokens) == whole

    def _join_pieces(self, first: int) -> Row:
        """Return the range line of a multiword token, and move its pieces' spacing to that line."""
        count, _ = self.text.pieces[first]
        pieces = [self.rows[i] for i in range(first, first + count)]
        whole = "".join(row[FORM] for row in pieces)
        before = pieces[0][MISC].removeprefix(NO_SPACE).removeprefix("|")
        line = _range_line(self.numbers[first], count, whole, [pieces[-1][MISC], before])
        for row in pieces:
            row[MISC] = "_"
        return line

    def _contraction_rows(self, token: int, top_row: Row) -> list[Row]:
        records = self.text.contractions[token]
        top = self._top(token)
        top_row[FORM] = one_field(records[top]["form"])
        top_row[MISC] = "_"
        return [
            top_row if place == top else self._lower_row(word, token, place, top_row)
            for place, word in enumerate(records)
        ]

    def _lower_row(self, word: WordRecord, token: int, place: int, top_row: Row) -> Row:
        """Return the row of a contraction's word that is not the top one."""
        offset, head_place = word.get("head", (None, 0))
        head = top_row[ID]
        label = word.get("dep", FALLBACK)
        if offset is not None and token + offset in self.numbers and label != ROOT:
            n_words = len(self.text.contractions.get(token + offset, ())) or 1
            head = str(self.numbers[token + offset] + min(head_place, n_words - 1))
        arc = ["_", "_"] if top_row[HEAD] == "_" else [head, label]
        tags = map(word.get, ("tag", FINE_TAG) if FINE_TAG in word else ("pos", "tag"))
        fields = [word["form"], word.get("lemma"), *tags, feats_string(word.get("morph", "_"))]
        return [str(self.numbers[token] + place), *map(one_field, fields), *arc, "_", "_"]

    def _hang_on_top_words(self, lower_words: list[tuple[Row, Row]]) -> None:
        """Make a tree again, after a user changed heads that a contraction's words relied on."""
        for row, top_row in lower_words:
            row[HEAD] = top_row[ID]
            row[DEPREL] = FALLBACK
        for token, head in self.head_tokens.items():
            self.rows[token][HEAD] = self.rows[head][ID]


def _is_forest(sentence: Sentence) -> bool:
    """Whether the heads are all within the sentence, and form no cycle."""
    heads = [MISSING if row[HEAD] == "_" else int(row[HEAD]) for row in sentence.words]
    return max(heads) <= len(heads) and not find_cycle(heads)


def _range_line(first: int, count: int, text: str, misc: list[str]) -> Row:
    row = ["_"] * len(COLUMNS)
    row[ID] = f"{first}-{first + count - 1}"
    row[FORM] = text
    row[MISC] = "|".join(item for item in misc if item not in ("", "_")) or "_"
    return row
