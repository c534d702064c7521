"""The CoNLL reader. It mends a fault if that is unambiguous, or names its file, line and cause."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ...errors import QUOTED_LENGTH, InputError, quoted
from ...files.input import TextFile, display_name
from ...files.terminal import say
from ...syntax.trees.tree import MAX_WORDS, Tree
from ..chunks import Chunk, read_chunks
from ..layout import Layout
from .sentence import InvalidSentence, Row, Sentence, is_number

OnInvalid = Callable[[InvalidSentence], None] | None
ALL_SKIPPED = "every sentence was invalid, so nothing is left."
IDS = [str(number) for number in range(MAX_WORDS + 1)]
QUOTED = re.compile(r'"(?:[^"]|"")+"')


def read_blocks(path: Path, encoding: str | None = None) -> Iterator[Sentence | InvalidSentence]:
    """Yield each sentence of a file, or its fault. Final comments are a sentence with no words."""
    for chunk in read_chunks(TextFile(path, encoding)):
        yield from read_chunk(chunk)


def read_trees(
    path: Path, encoding: str | None = None, on_invalid: OnInvalid = None
) -> Iterator[tuple[Sentence, Tree]]:
    """Yield each sentence with its checked arcs. A fault is raised, or given to `on_invalid`."""
    for block in read_blocks(path, encoding):
        tree = checked_tree(block, on_invalid)
        if tree is not None and isinstance(block, Sentence):
            yield block, tree


def checked_tree(block: Sentence | InvalidSentence, on_invalid: OnInvalid) -> Tree | None:
    """Return a block's arcs. A fault is raised, or given to `on_invalid`, and then it has none."""
    try:
        if isinstance(block, InvalidSentence):
            raise block
        return block.tree()
    except InvalidSentence as error:
        if on_invalid is None:
            raise
        on_invalid(error)
        return None


def unless_all_skipped(
    read: Callable[[OnInvalid], Iterator[tuple[Sentence, Tree]]], on_invalid: OnInvalid, path: Path
) -> Iterator[tuple[Sentence, Tree]]:
    """Yield what `read` yields, and raise an error if every sentence was invalid."""
    has_skipped = has_words = False

    def skip(error: InvalidSentence) -> None:
        nonlocal has_skipped
        has_skipped = True
        if on_invalid is None:
            raise error
        on_invalid(error)

    for sentence, tree in read(skip):
        has_words |= bool(sentence.words)
        yield sentence, tree
    if has_skipped and not has_words:
        raise InputError(f"{display_name(path)}: {ALL_SKIPPED}")


def warn_of_no_words(path: Path) -> None:
    """Tell the user why the output for an input is empty."""
    say(f"Warning: {display_name(path)} has no words in it.")


def read_chunk(chunk: Chunk) -> Iterator[Sentence | InvalidSentence]:
    """Yield each sentence of a chunk, or its fault. A blank line after a comment ends nothing."""
    lines = [*chunk.text.split("\n"), ""]
    first = chunk.layout.title_lines if chunk.first_line == 1 else 0
    block: list[str] = []
    checked = 0
    for number in range(first, len(lines)):
        line = lines[number]
        if line and not line.isspace():
            block.append(line)
        elif not all(map(_is_comment, block[checked:])):
            yield _read_block(block, chunk, chunk.first_line + number - len(block))
            block = []
            checked = 0
        else:
            checked = len(block)
    if block:
        yield _read_block(block, chunk, chunk.first_line + len(lines) - 1 - len(block))


def _is_comment(line: str) -> bool:
    return line.startswith(("#", '"#'))


def fits_columns(line: str, width: int) -> bool:
    """Whether a line that begins with # may be a word such as #tag, where ID is not first."""
    return line.count("\t") == width - 1 and (width > 1 or " " not in line)


def _read_block(lines: list[str], chunk: Chunk, first_line: int) -> Sentence | InvalidSentence:
    """Return the sentence of some lines with no blank among them, or its fault."""
    sentence = Sentence([], [], chunk.layout.columns, chunk.source, first_line)
    sentence.dialect = chunk.layout.dialect
    sentence.has_universal_tags = chunk.layout.has_universal_tags
    try:
        _fill(sentence, lines, chunk.layout)
    except _Fault as fault:
        name = sentence.comment("sent_id")
        place = f"{chunk.source}, line {first_line + fault.args[0]}"
        error = InvalidSentence(
            f"{place}{f' (sent_id = {name})' if name else ''}: {fault.args[1]}."
        )
        error.text = "\n".join(lines) + "\n\n"
        return error
    return sentence


class _Fault(Exception):
    """The index of a line in its sentence, and what is wrong with it."""


def _fill(sentence: Sentence, lines: list[str], layout: Layout) -> None:
    """Add the lines to an empty sentence, and check their IDs."""
    columns = sentence.columns
    rows = sentence.lines
    words = sentence.words
    width = len(columns)
    id_column = columns.index("ID") if "ID" in columns else None
    range_end = range_line = 0
    for index, line in enumerate(lines):
        if _is_comment(line):
            comment = _unquote(line.rstrip("\t")).rstrip("\t")
            if id_column == 0 or not fits_columns(comment, width):
                if comment[0] != "#":
                    raise _Fault(index, "the comment has a spreadsheet's opening quote only")
                rows.append(comment)
                continue
        row = line.split("\t")
        if len(row) != width or "" in row or '"' in line or " " in line:
            row = _mend(line, index, sentence, layout.is_quoted)
        if len(words) == MAX_WORDS and (id_column is None or is_number(row[id_column])):
            raise _Fault(index, f"the sentence is over the limit of {MAX_WORDS:,} words")
        rows.append(row)
        if id_column is None or row[id_column] == IDS[min(len(words) + 1, MAX_WORDS)]:
            words.append(row)
        elif last := _check_other_id(row[id_column], index, len(words), range_end):
            range_end = last
            range_line = index
    if range_end > len(words):
        raise _Fault(range_line, f"the multiword range runs past the last word, {len(words)}")
    if not words and not all(isinstance(row, str) for row in rows):
        raise _Fault(0, "the sentence has no words")


def _check_other_id(text: str, index: int, n_words: int, range_end: int) -> int:
    """Check an ID that is not the next word's. Return a range's last word, or else 0."""
    first, separator, last = text.partition("-" if "-" in text else ".")
    if not is_number(first) or (separator and not is_number(last)):
        raise _Fault(index, f"the ID {quoted(text)} is not a number, a range or an empty node")
    if not separator:
        hint = ". A blank line may be missing" if text == "1" else ""
        raise _Fault(index, f"the ID is {text}, where {n_words + 1} should come{hint}")
    if separator == ".":
        if int(first) != n_words:
            raise _Fault(index, f"the empty node {text} does not follow word {first}")
        return 0
    if int(first) != n_words + 1 or int(last) < int(first):
        raise _Fault(index, f"the multiword range {text} does not run on from word {n_words + 1}")
    if range_end > n_words:
        raise _Fault(index, f"the multiword range {text} overlaps the one before")
    return int(last)


def _mend(line: str, index: int, sentence: Sentence, is_quoted: bool) -> Row:
    """Return the fields of a line that has stray spaces, quotes or tabs, or empty fields."""
    columns = sentence.columns
    row = line.split("\t") if "\t" in line or len(columns) == 1 else line.split()
    while len(row) > len(columns) and not row[-1].strip():
        row.pop()
    if len(row) != len(columns):
        raise _Fault(index, _describe_width(line, len(row), len(columns)))
    form = columns.index("FORM")
    if is_quoted or _shows_quoting(row[form], index, sentence):
        row = [_unquote(field) for field in row]
    if not row[form] or all(map(str.isspace, row)):
        raise _Fault(index, "FORM is empty")
    for i, name in enumerate(columns):
        if name in ("FEATS", "DEPS", "MISC") and "," in row[i]:
            row[i] = _unquote(row[i])
        if name not in ("FORM", "LEMMA"):
            row[i] = row[i].strip(" ")
        # An empty HEAD is left for those who read heads to refuse.
        row[i] = row[i] or ("" if name in ("ID", "HEAD") else "_")
    return row


def _shows_quoting(form: str, index: int, sentence: Sentence) -> bool:
    """Whether a form such as four quotes is a spreadsheet's. Only the `# text` can tell."""
    if not (form == '","' or (QUOTED.fullmatch(form) and '""' in form[1:-1])):
        return False
    text = sentence.comment("text")
    if text is None:
        raise _Fault(
            index, f"the form {form[:QUOTED_LENGTH]} looks like a spreadsheet's quoting. Remove it"
        )
    return form not in text


def _unquote(field: str) -> str:
    """Return a field without a spreadsheet's quoting, if it has that."""
    return field[1:-1].replace('""', '"') if QUOTED.fullmatch(field) else field


def _describe_width(line: str, found: int, expected: int) -> str:
    """Return the likeliest cause of a line's having the wrong number of columns."""
    if "\t" in line:
        return f"{found} columns, where {expected} are expected"
    for separator, name in ((";", "semicolons"), (",", "commas")):
        if line.count(separator) >= expected - 1 and re.match(rf'"?[\d.-]+"?{separator}', line):
            return f"the columns are split by {name}. Save the file with tabs"
    if line.lstrip()[:1].isdigit():
        return f"the line is split by spaces into {found} columns, not by tabs into {expected}"
    return f"{quoted(line)} is neither a word line nor a comment. If it is a title, put # before it"
