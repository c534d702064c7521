"""What training further has changed in a pipeline."""

from typing import Any, NamedTuple

from spacy.language import Language
from thinc.api import Config

from ..formats.terminal import printable
from ..model.tasks import Xpos
from .further import parsers_in
from .treebanks.data import Treebanks
from .treebanks.reader import create_corpus

# So many sentences of a treebank are scored.
SCORED_SENTENCES = 1000
SCORES = {
    "las": "LAS",
    "pos_acc": "UPOS",
    "tag_acc": "XPOS",
    "morph_acc": "FEATS",
    "lemma_acc": "lemmas",
}
MOST_LISTED = 12


class Knowledge(NamedTuple):
    """What a pipeline can do.

    scores: for each treebank by its name, the percentages under the names in SCORES.
    inventories: its labels, tags and so on, each kind under its name.
    """

    scores: dict[str, dict[str, float]]
    inventories: dict[str, set[str]]

    @classmethod
    def of(cls, nlp: Language, config: Config, treebanks: Treebanks) -> "Knowledge":
        """Score a pipeline on the training set, and on any dev set, read as the config's dev is."""
        block = config.interpolate()["corpora"]["dev"]
        unread = ("@readers", "held_out", "path")
        settings: dict[str, Any] = {key: x for key, x in block.items() if key not in unread}
        settings["limit"] = SCORED_SENTENCES
        parts = {"the training set": (treebanks.train, False if treebanks.holds_out else None)}
        if treebanks.dev or treebanks.holds_out:
            parts["the dev set"] = (treebanks.dev or treebanks.train, treebanks.holds_out or None)
        scores = {}
        for name, (path, held_out) in parts.items():
            corpus = create_corpus(path, held_out=held_out, **settings)
            found = nlp.evaluate(list(corpus(nlp)))
            scores[name] = {SCORES[k]: 100 * found[k] for k in SCORES if found.get(k) is not None}
        parser = parsers_in(nlp)[-1].core
        xpos = parser.tasks.get("xpos_head")
        answers = parser.tags.answers
        inventories = {
            "labels": set(parser.labels.deprels),
            "tags": {x[1:] for x in answers if x.startswith("=")},
            "features": {x for x in answers if not x.startswith("=") and not x.endswith("=")},
            "XPOS": set(xpos.tags if isinstance(xpos, Xpos) else ()),
            "marks": set((parser.spelling.state() or {}).get("marks", ())),
        }
        return cls(scores, inventories)


def describe_changes(before: Knowledge, after: Knowledge) -> str:
    """Return some lines on how a pipeline's scores have moved, and on what is new to it."""
    lines = []
    for name, scores in after.scores.items():
        old = before.scores[name]
        moves = [f"{key} {old.get(key, 0):.1f} to {score:.1f}" for key, score in scores.items()]
        lines.append(f"On {name}: {', '.join(moves)}.")
    for kind, values in after.inventories.items():
        if new := sorted(values - before.inventories[kind]):
            more = f" and {len(new) - MOST_LISTED:,} more" * (len(new) > MOST_LISTED)
            lines.append(f"New {kind}: {' '.join(new[:MOST_LISTED])}{more}")
    return "".join(f"{printable(line)}\n" for line in lines)
