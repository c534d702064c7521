"""One tree from those that several teachers give a sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from ...formats.conll.sentence import Sentence
from ...model.rivals import COMMENT, Rival, Rivals
from ...syntax.trees.completion import complete
from ...syntax.trees.tree import MISSING
from ..treebanks.taught import read_rivals

TAUGHT_COLUMNS = ("UPOS", "FEATS")
Vote = TypeVar("Vote")
# One thing to decide: a field of Rivals, a word's number, and for a tag its feature.
Question = tuple[str, int, str]


def vote(versions: Sequence[Sentence]) -> Sentence:
    """Return a sentence with each word's commonest head, label and tags.

    A tie goes to the first version. A head that would close a cycle gives way to the root word.
    The rivals are those of the mean of the teachers' distributions.
    """
    voted = Sentence.of_forms(versions[0].column("FORM"))
    voted.add_comment("annotation", "model-labelled")
    trees = [sentence.tree() for sentence in versions]
    favourites = list(map(_commonest, zip(*(tree.heads for tree in trees))))
    heads = complete([MISSING] * len(favourites), favourites)
    labels = [
        _commonest([tree.labels[i] for tree in trees if tree.heads[i] == head] or [""])
        for i, head in enumerate(heads)
    ]
    for name in TAUGHT_COLUMNS:
        voted.set_column(name, list(map(_commonest, zip(*(s.column(name) for s in versions)))))
    voted.set_tree(heads, labels)
    voted.add_comment(COMMENT, _mean_rivals(versions, voted).to_json())
    return voted


def _commonest(votes: Iterable[Vote]) -> Vote:
    return Counter(votes).most_common(1)[0][0]


def _answers(sentence: Sentence) -> dict[Question, Any]:
    """Return the answers in a sentence, as Rivals would name them."""
    tree = sentence.tree()
    answers: dict[Question, Any] = {}
    rows = zip(tree.heads, tree.labels, *map(sentence.column, TAUGHT_COLUMNS))
    for word, (head, label, coarse, features) in enumerate(rows, 1):
        answers["heads", word, ""] = head
        answers["labels", word, ""] = label
        for tag in (f"={coarse}", *features.split("|")):
            if "=" in tag:
                answers[_question("tags", word, tag)] = tag
    return answers


def _question(kind: str, word: int, answer: Any) -> Question:
    return kind, word, answer.partition("=")[0] if kind == "tags" else ""


def _mean_rivals(versions: Sequence[Sentence], voted: Sentence) -> Rivals:
    """Return the rivals of the voted answers. A teacher with no rivals is sure of its own."""
    chosen = _answers(voted)
    answers = list(map(_answers, versions))
    rivals: list[dict[Question, dict[Any, float]]] = [defaultdict(dict) for _ in versions]
    for own, sentence in zip(rivals, versions):
        for kind, listed in read_rivals(sentence)._asdict().items():
            for word, answer, share in listed:
                own[_question(kind, word, answer)][answer] = share
    found: dict[str, list[Rival]] = {kind: [] for kind in Rivals._fields}
    for question in sorted(set().union(*answers, *rivals)):
        kind, word, feature = question
        absent = f"{feature}="
        head = ("heads", word, "")
        shares = Counter[Any]()
        for given, others in zip(answers, rivals):
            if kind != "labels" or given[head] == chosen[head]:  # A label is that of one arc.
                shares.update(others[question])
                shares.update({given.get(question, absent): 1 - sum(others[question].values())})
        found[kind] += [
            (word, answer, share / shares.total())
            for answer, share in shares.items()
            if answer != chosen.get(question, absent) and share > 0
        ]
    return Rivals(**found)
