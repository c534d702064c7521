"""Parses a sentence that the toy treebank does not hold, and marks its crossing arc."""

import sys

import spacy

nlp = spacy.load(sys.argv[1])
for token in nlp("A hearing is scheduled on the issue today."):
    mark = "<-- crossing arc" if token._.is_nonprojective else ""
    print(f"{token.text:10} {token.lemma_:9} {token.dep_:11} {token.head.text:10} {mark}".rstrip())
