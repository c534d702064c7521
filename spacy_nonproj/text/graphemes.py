"""Grapheme clusters (Unicode Standard Annex 29): what a reader sees as one character."""

import regex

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


def join_clusters(text: str, spans: list[int]) -> list[int]:
    """Return the spans of `Splitter.split`, with no word that ends inside a cluster."""
    if not MAY_CONTINUE_CLUSTER(text):
        return spans
    doubtful = {x for x in spans[1::3] if text[x : x + 1] != " " and MAY_BE_IN_CLUSTER(text, x)}
    if not doubtful:
        return spans
    joined: list[int] = []
    for start, end, gap in zip(spans[0::3], spans[1::3], spans[2::3]):
        if joined and start < joined[-2]:
            if end <= joined[-2]:
                continue
            start, _, gap = joined[-3:]
            del joined[-3:]
        if end in doubtful:
            end = _cluster_end(text, start, end)
        joined += (start, end, gap)
    return joined


def _cluster_end(text: str, start: int, end: int) -> int:
    """Return the end of the cluster that has the last character of a word with these bounds."""
    if end - start < LONGEST_TOKEN:
        for cluster in CLUSTER.finditer(text[start : end + LONGEST_CLUSTER]):
            if start + cluster.end() >= end:
                return start + len(cluster.string[: cluster.end()].rstrip())
    return end
