"""What the user asks of `parse`."""

from dataclasses import dataclass

from ..errors import InputError
from ..formats.conll.tag_columns import TAG_COLUMNS
from ..formats.lexicon_table import LexiconTable
from ..model.parser import Parser
from ..model.settings import check_beam_width
from ..model.tasks import task_fields


@dataclass(frozen=True)
class ParseOptions:
    """The options of `parse` that a worker needs. The command's help describes each.

    columns: what to write to CoNLL input beside HEAD and DEPREL, from `choose_columns`.
    lexicon: its entries, and not its path, which a worker on another machine could not read.
    rivals: for a teacher, whether to add its Rivals to each CoNLL sentence, if it has any.
    """

    model: str
    beam_width: int | None = None
    columns: tuple[str, ...] = ()
    confidence: bool = False
    keep_arcs: bool = False
    n_best: int = 0
    skip_invalid: bool = False
    gpu_id: int = -1
    as_written: bool = False
    offsets: bool = False
    lexicon: LexiconTable | None = None
    rivals: bool = False

    def apply_to(self, parser: Parser) -> None:
        """Give a parser those of the options that are its settings, and any lexicon."""
        if self.beam_width is not None:
            parser.settings.beam_width = check_beam_width(self.beam_width)
        parser.settings.confidence = self.confidence
        parser.settings.keep_arcs = self.keep_arcs
        if self.lexicon:
            parser.add_lexicon(self.lexicon)


def column_names() -> list[str]:
    """Return the names that `--columns` takes: CoNLL's tag columns, and the word tasks' fields."""
    return [*map(str.lower, TAG_COLUMNS), *(field.name for field in task_fields())]


def choose_columns(listed: str | None, with_tags: bool) -> tuple[str, ...]:
    """Return the names, in capitals, that the options `--columns` and `--tag` ask for."""
    known = column_names()
    names = set() if listed is None else {name.strip().lower() for name in listed.split(",")}
    if unknown := sorted(names - {*known, "all"}):
        raise InputError(f"Unknown column {unknown[0]!r}. Choose from: {', '.join(known)}, all.")
    if with_tags:
        names |= {"upos", "feats"}
    return tuple(name.upper() for name in known if name in names or "all" in names)
