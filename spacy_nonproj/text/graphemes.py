"""Grapheme clusters (Unicode Standard Annex 29): what a reader sees as one character."""

import regex

from .spans import WordSpan

# A cluster of several characters has one of these, as its first or as a later one.
CLUSTER_PART = (
    r"[\p{GCB=Extend}\p{GCB=ZWJ}\p{GCB=SpacingMark}\p{GCB=Regional_Indicator}\p{GCB=Prepend}"
    r"\p{GCB=L}\p{GCB=V}\p{GCB=T}]"
)
# None is among the plain letters of Latin, Greek, Cyrillic, Hebrew, Arabic or Chinese. Ruling those
# out first is quicker.
PLAIN = r"\0-\u02ff\u0370-\u0482\u05d0-\u05f4\u0620-\u064a\u4e00-\u9fff"
MAY_CONTINUE_CLUSTER = regex.compile(rf"[^{PLAIN}](?<={CLUSTER_PART})").search
# Whether a place may lie within a cluster. After a vowel sign or the like, a comma never does.
MAY_BE_IN_CLUSTER = regex.compile(
    rf"{CLUSTER_PART}|(?<={CLUSTER_PART})(?:[^\s\p{{P}}]|\p{{ExtPict}}|(?<=\p{{GCB=Prepend}})\S)"
).match
CLUSTER = regex.compile(r"\X")
# In characters. A longer token is not added to, which keeps the time linear.
LONGEST_TOKEN = 500
LONGEST_CLUSTER = 64


def join_clusters(text: str, spans: list[WordSpan]) -> list[WordSpan]:
    """Return the spans, with no word that ends inside a cluster."""
    if not MAY_CONTINUE_CLUSTER(text):
        return spans
    ends = (span.end for span in spans)
    doubtful = {end for end in ends if text[end : end + 1] != " " and MAY_BE_IN_CLUSTER(text, end)}
    if not doubtful:
        return spans
    joined: list[WordSpan] = []
    for span in spans:
        first = span
        if joined and span.start < joined[-1].end:
            if span.end <= joined[-1].end:
                continue
            first = joined.pop()
        end = _cluster_end(text, first.start, span.end) if span.end in doubtful else span.end
        joined.append(WordSpan(first.start, end, first.is_piece))
    return joined


def _cluster_end(text: str, start: int, end: int) -> int:
    """Return the end of the cluster that has the last character of a word with these bounds."""
    if end - start < LONGEST_TOKEN:
        for cluster in CLUSTER.finditer(text[start : end + LONGEST_CLUSTER]):
            if start + cluster.end() >= end:
                return start + len(cluster.string[: cluster.end()].rstrip())
    return end
