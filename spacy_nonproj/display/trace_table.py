"""A derivation as the papers print it: each transition, and the configuration that it leads to."""

from collections.abc import Sequence

from ..syntax.systems.configuration import Configuration
from ..syntax.systems.system import System
from .tables import Table

# A long pile is shown by so many words from its top, and its last.
SHOWN = 4


def trace_table(
    system: System,
    forms: Sequence[str],
    transitions: Sequence[tuple[int, str | None]],
    reasons: Sequence[str] | None = None,
) -> Table:
    """Return a table with a row for each transition, which is a move and its label if it has one.

    reasons: what decided each transition, for a further column.
    """
    names = ["ROOT", *forms]
    state = Configuration(system, len(forms))
    labels = sorted({label for _, label in transitions if label is not None})
    valencies: dict[int, str] = {}

    def listed(words: list[int], top_first: bool, notes: dict[int, str]) -> str:
        shown = [names[word] + notes.get(word, "") for word in words[:SHOWN]]
        if len(words) > SHOWN:
            shown += ["…"] * (len(words) > SHOWN + 1) + [names[words[-1]]]
        return f"[{', '.join(shown if top_first else reversed(shown))}]"

    def piles() -> list[str]:
        stack, buffer, aside = state.piles
        return [listed(stack, False, {}), listed(buffer, True, {}), listed(aside, False, valencies)]

    rows = [["", *piles(), ""]]
    for move, label in transitions:
        arc = state.arc(move)
        before = state.heads
        transition = system.describe(move, label)
        state.apply(move, 0 if label is None else labels.index(label))
        built = ""
        if arc and arc[1] in state.piles[2] and before[arc[1] - 1] == arc[0]:
            valencies[arc[1]] = " " + transition.partition("(")[2][:-1]
        elif arc:
            built = f"{names[arc[0]]} → {names[arc[1]]}"
        rows.append([transition, *piles(), built])
    header = ["transition", "stack", "buffer", system.third_pile, "arc"]
    if reasons is not None:
        header.append("decided by")
        rows = [[*row, reason] for row, reason in zip(rows, ["", *reasons])]
    columns = [i for i, name in enumerate(header) if name]
    return Table("", [header[i] for i in columns], [[row[i] for i in columns] for row in rows])
