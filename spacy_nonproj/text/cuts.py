"""Overruling the splitter on some stretches of a text."""

from collections.abc import Iterable

from .gaps import Gap


def impose(text: str, spans: list[int], cases: Iterable[list[int]]) -> list[int]:
    """Return the spans of `Splitter.split`, changed so that some stretches are cut as given.

    Each of the `cases`, in the order of the text, is a stretch's offsets: its start, cuts and end.
    """
    result: list[int] = []
    i = 0
    for cuts in cases:
        while i < len(spans) and spans[i] < cuts[0]:
            if spans[i + 1] > cuts[0]:
                # What is left of a word with a space in it does not end or begin with that space.
                rest = text[spans[i] : cuts[0]].rstrip()
                result += (spans[i], spans[i] + len(rest), spans[i + 2])
                break
            result += spans[i : i + 3]
            i += 3
        for start, end in zip(cuts, cuts[1:]):
            result += (start, end, Gap.SPLIT)
        while i < len(spans) and spans[i + 1] <= cuts[-1]:
            i += 3
        if i < len(spans) and spans[i] <= cuts[-1]:
            spans[i] = spans[i + 1] - len(text[cuts[-1] : spans[i + 1]].lstrip())
            spans[i + 2] = Gap.SPLIT
    return result + spans[i:] if result else spans
