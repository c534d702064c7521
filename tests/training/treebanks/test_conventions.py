"""Cutting another treebank's annotation down to the main one's."""

from spacy_nonproj.formats.conll.sentence import Sentence
from spacy_nonproj.syntax.trees.tree import Tree
from spacy_nonproj.training.treebanks.conventions import Conventions


def pair(tags, feats, labels):
    sentence = Sentence.of_forms(["a", "b"])
    sentence.set_column("UPOS", tags)
    sentence.set_column("FEATS", feats)
    return sentence, Tree([0, 1], labels)


def test_only_what_has_been_noted_so_far_is_kept():
    def other():
        return pair(["VERB", "ADJ"], ["Mood=Ind|Tense=Past", "Mood=Ind"], ["root", "obl:arg"])

    def imposed():
        sentence, tree = conventions.impose(other())
        return sentence.column("UPOS"), sentence.column("FEATS"), tree.labels

    conventions = Conventions()
    conventions.note(pair(["VERB", "NOUN"], ["Mood=Ind", "_"], ["obl:arg", "obl"]))
    assert imposed() == (["VERB", "_"], ["Mood=Ind", "_"], ["", "obl"])
    conventions.note(other())
    assert imposed() == (["VERB", "ADJ"], ["Mood=Ind|Tense=Past", "Mood=Ind"], ["root", "obl:arg"])
