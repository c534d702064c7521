"""A sentence as its lines, so that writing it back changes only what was changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from ...errors import InputError, quoted
from ...syntax.trees.structure import find_cycle
from ...syntax.trees.tree import MISSING, Tree
from .writing_loops import join_lines, number_field

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
COLUMNS_COMMENT = "# global.columns"
SKIP_HINT = " Fix the sentence, or pass --skip-invalid."
# The universal tags, and the three more that spaCy allows.
UNIVERSAL_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
) | {"CONJ", "EOL", "SPACE"}
# A value in MISC cannot hold the bar that parts its items, nor what ends a field.
BAR_ESCAPE = r"\p"
MISC_ESCAPES = str.maketrans({"|": BAR_ESCAPE, "\t": " ", "\n": " ", "\r": " "})
# A longer string of digits is no word's number, and `int` refuses a very long one.
MOST_DIGITS = 9
MOST_WORDS_LISTED = 20
Row = list[str]


class Dialect(str, Enum):
    """The kinds of CoNLL file. The values are names for the user, and are stored in Docs."""

    CONLLU = "CoNLL-U"
    PLUS = "CoNLL-U Plus"
    CONLLX = "CoNLL-X"


class InvalidSentence(InputError):
    """A fault that spoils one sentence only. `text` is that sentence as it was read."""

    text = ""


@dataclass(slots=True)
class Sentence:
    """One sentence of a CoNLL file.

    lines: comments as strings, the others as rows of fields.
    words: the rows that are neither multiword ranges nor empty nodes.
    columns: the rows' column names. CoNLL-X has PHEAD and PDEPREL in DEPS and MISC.
    dialect, has_universal_tags: what is true of its whole file.
    """

    lines: list[str | Row]
    words: list[Row]
    columns: tuple[str, ...] = COLUMNS
    source: str = ""
    first_line: int = 1
    dialect: Dialect = Dialect.CONLLU
    has_universal_tags: bool = True

    @classmethod
    def of_forms(cls, forms: Sequence[str]) -> "Sentence":
        """Return a CoNLL-U sentence that has only its words' IDs and forms."""
        rest = ["_"] * len(COLUMNS[2:])
        rows = [[str(word), form, *rest] for word, form in enumerate(forms, 1)]
        return cls(list(rows), rows)

    def __str__(self) -> str:
        return join_lines(self.lines)

    def column(self, name: str) -> list[str]:
        """Return each word's field in a column, or `_` for each if there is no such column."""
        if name not in self.columns:
            return ["_"] * len(self.words)
        index = self.columns.index(name)
        return [word[index] for word in self.words]

    def set_column(self, name: str, values: list[str]) -> None:
        """Replace each word's field in a column, which is added if it is lacking."""
        self.require(name)
        index = self.columns.index(name)
        for word, value in zip(self.words, values, strict=True):
            word[index] = value

    def require(self, *names: str) -> None:
        """Add those of the named columns that the sentence lacks."""
        missing = tuple(name for name in names if name not in self.columns)
        if not missing:
            return
        columns = self.columns + missing if self.dialect is Dialect.PLUS else COLUMNS
        for i, line in enumerate(self.lines):
            if not isinstance(line, str):
                line.extend(["_"] * (len(columns) - len(line)))
            elif line.startswith(COLUMNS_COMMENT):
                self.lines[i] = f"{COLUMNS_COMMENT} = {' '.join(columns)}"
        self.columns = columns

    def comments(self) -> dict[str, str]:
        """Return the comments of the form `# key = value`. If a key repeats, the first counts."""
        found: dict[str, str] = {}
        for line in self.lines:
            if isinstance(line, str):
                key, equals, value = line[1:].partition("=")
                if equals:
                    found.setdefault(key.strip(), value.strip())
        return found

    def comment(self, key: str) -> str | None:
        """Return the value in the comment `# key = value`, or None if there is none."""
        return self.comments().get(key)

    def add_comment(self, key: str, value: str) -> None:
        """Put the comment `# key = value` after those that the sentence begins with."""
        n_comments = next(i for i, line in enumerate(self.lines) if not isinstance(line, str))
        self.lines.insert(n_comments, f"# {key} = {value}")

    def has_misc(self, row: Row, item: str) -> bool:
        """Whether a row's MISC has an item, such as SpaceAfter=No."""
        return "MISC" in self.columns and item in row[self.columns.index("MISC")].split("|")

    def misc_values(self, key: str) -> list[str]:
        """Return each word's value for one key in MISC, or the empty string where it has none."""
        found = (f"|{misc}".partition(f"|{key}=")[2] for misc in self.column("MISC"))
        return [rest.partition("|")[0].replace(BAR_ESCAPE, "|") for rest in found]

    def set_misc(self, key: str, values: Sequence[str | None]) -> None:
        """Replace each word's value for one key in MISC. An empty value or None removes the key."""
        column = []
        for misc, value in zip(self.column("MISC"), values):
            items = [i for i in misc.split("|") if i != "_" and not i.startswith(f"{key}=")]
            if value:
                items.append(f"{key}={value.translate(MISC_ESCAPES)}")
            column.append("|".join(items) or "_")
        self.set_column("MISC", column)

    def ranges(self) -> dict[int, tuple[int, Row]]:
        """Return the multiword tokens, by their first word: the last word, and the token's row."""
        found = {}
        if "ID" in self.columns:
            index = self.columns.index("ID")
            for row in self.lines:
                if not isinstance(row, str) and "-" in row[index]:
                    first, last = row[index].split("-")
                    found[int(first)] = (int(last), row)
        return found

    def place(self, word: int = 1) -> str:
        """Return where a word stands, for a message: the file, the line and any sent_id."""
        rows = (i for i, line in enumerate(self.lines) if line is self.words[word - 1])
        line = self.first_line + (next(rows) if self.words else 0)
        name = self.comment("sent_id")
        return f"{self.source}, line {line}" + (f" (sent_id = {name})" if name else "")

    def fault(self, word: int, cause: str) -> InvalidSentence:
        """Return the error for something that is wrong with a word."""
        error = InvalidSentence(f"{self.place(word)}: {cause}.")
        error.text = str(self)
        return error

    def tree(self) -> Tree:
        """Return the checked arcs. A head that is `_` is MISSING, and such a label is empty."""
        heads = [self._head(word, text) for word, text in enumerate(self.column("HEAD"), 1)]
        if cycle := find_cycle(heads):
            raise self.fault(cycle[0], describe_cycle(cycle))
        return Tree(heads, self._labels("DEPREL"), self._anchors())

    def _labels(self, name: str) -> list[str]:
        return ["" if label == "_" else label for label in self.column(name)]

    def _head(self, word: int, text: str) -> int:
        if text == "_":
            return MISSING
        if not is_number(text):
            raise self.fault(word, f"HEAD is {quoted(text)}, which is neither a word's ID nor _")
        if int(text) > len(self.words):
            raise self.fault(word, f"HEAD is {text}, but the last word is {len(self.words)}")
        return int(text)

    def _anchors(self) -> Tree | None:
        """Return the tree in PHEAD and PDEPREL, or None if they do not hold a whole one."""
        head, label = ("PHEAD", "PDEPREL") if "PHEAD" in self.columns else ("DEPS", "MISC")
        texts = self.column(head)
        if not all(is_number(text) and int(text) <= len(texts) for text in texts):
            return None
        heads = [int(text) for text in texts]
        return None if find_cycle(heads) else Tree(heads, self._labels(label))

    def set_tree(self, heads: list[int], labels: list[str]) -> None:
        """Replace HEAD and DEPREL."""
        self.set_column("HEAD", list(map(number_field, heads)))
        self.set_column("DEPREL", [label or "_" for label in labels])


def is_number(text: str) -> bool:
    """Whether a field is plain digits, as a word's ID is."""
    return text.isascii() and text.isdigit() and len(text) <= MOST_DIGITS


def describe_cycle(cycle: list[int]) -> str:
    """Put a cycle of heads into words, for a message."""
    if len(cycle) == 1:
        return f"word {cycle[0]} is its own head, which is a cycle"
    words = ", ".join(map(str, cycle[:-1][:MOST_WORDS_LISTED]))
    return f"the heads of words {words} and {cycle[-1]} form a cycle"
