"""Model-labelled trees: other pipelines' parses of raw text, and one tree from several of those."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import ne
from pathlib import Path
from typing import Any, TypeVar

from spacy.util import minibatch

from ...errors import InputError
from ...files.output import open_output
from ...files.terminal import progress_bar
from ...formats.conll.sentence import Sentence
from ...model.rivals import COMMENT, Rival, Rivals
from ...parsing.parse_options import ParseOptions
from ...parsing.worker import Worker
from ...sources.treebank import read_treebank
from ...syntax.trees.completion import complete
from ...syntax.trees.structure import crossing_arcs
from ...syntax.trees.tree import MISSING
from ..treebanks.corpus import read_rivals
from .sentence_choice import Candidate

SENTENCES_AT_ONCE = 500
# A tree is hard if it has a crossing arc, or if the draft has this share of its heads otherwise.
HARD_SHARE = 0.3
TAUGHT_COLUMNS = ("UPOS", "FEATS")
Vote = TypeVar("Vote")
# One thing to decide: a field of Rivals, a word's number, and for a tag its feature.
Question = tuple[str, int, str]


@dataclass
class LabelledText:
    """A folder with a CoNLL-U file of all the teachers' trees, and one with the hard ones again."""

    folder: Path

    def __post_init__(self) -> None:
        self.path = self.folder / "trees.conllu.gz"
        self.hard_path = self.folder / "hard-trees.conllu.gz"
        self.counts_path = self.folder / "counts.json"

    def counts(self) -> list[int]:
        """Return the numbers of words in the two files."""
        return json.loads(self.counts_path.read_bytes())

    def words(self) -> Iterator[str]:
        """Yield the words of all the trees."""
        for sentence, _ in read_treebank(self.path):
            yield from sentence.column("FORM")


class Teacher(Worker):
    """A pipeline that parses words with no tags. One that cannot is refused as it is loaded.

    is_slow: whether it has a transformer.
    """

    def __init__(self, model: str, gpu_id: int = -1) -> None:
        super().__init__(ParseOptions(model, columns=TAUGHT_COLUMNS, gpu_id=gpu_id, rivals=True))
        self.is_slow = "transformer" in str(self.route.nlp.config["components"]).lower()
        try:
            self.label([["a", "b"]])
        except InputError as error:
            raise InputError(f"{model}: this teacher cannot parse raw text. {error}") from None

    def label(self, text: Sequence[list[str]]) -> list[Sentence]:
        """Return its trees for some sentences' words."""
        sentences = list(map(Sentence.of_forms, text))
        for sentence in sentences:
            sentence.add_comment("annotation", "model-labelled")
        self.parse_sentences(sentences)
        return sentences


def write_trees(
    teachers: Sequence[Teacher], chosen: Sequence[Candidate], trees: LabelledText
) -> None:
    """Write parses of the sentences. Several teachers vote on each word."""
    n_words = sum(len(candidate.words) for candidate in chosen)
    n_hard_words = 0
    with (
        open_output(trees.path) as file,
        open_output(trees.hard_path) as hard_file,
        progress_bar(total=n_words) as bar,
    ):
        for batch in minibatch(chosen, SENTENCES_AT_ONCE):
            text = [candidate.words for candidate in batch]
            for candidate, *versions in zip(batch, *(teacher.label(text) for teacher in teachers)):
                sentence = vote(versions) if len(versions) > 1 else versions[0]
                lines = str(sentence).encode()
                file.write(lines)
                heads = sentence.tree().heads
                n_different = sum(map(ne, heads, candidate.draft_heads))
                if crossing_arcs(heads) or n_different >= HARD_SHARE * len(heads):
                    hard_file.write(lines)
                    n_hard_words += len(heads)
                bar.update(len(heads))
    with open_output(trees.counts_path) as file:
        file.write(json.dumps([n_words, n_hard_words]).encode())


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
