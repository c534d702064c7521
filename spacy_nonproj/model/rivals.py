"""A teacher's distributions, as the rivals of the answers in its trees.

Most of a teacher's answers are all but certain. So only the other answers that it gives some
probability are kept, and the answer in the tree has what is left. Learning from them is knowledge
distillation (Hinton and others, 2015): the cross-entropy against the whole distribution.
"""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy
from numpy import ndarray

# The key of the CoNLL-U comment that holds a sentence's rivals.
COMMENT = "rivals"
# A probability is written with so many decimals.
DIGITS = 3
# A word's number in its sentence, an answer for that word, and the answer's probability.
Rival = tuple[int, Any, float]
SHARE = [("row", int), ("right", int), ("rival", int), ("probability", float)]


class Rivals(NamedTuple):
    """The rivals in one sentence.

    heads: an answer is a word's number, or 0 for the root.
    labels: an answer is another label for the arc that the word has in the tree.
    tags: an answer is a feature and its value, as in `Case=Nom`. `Case=` is the lack of a value,
        and `=NOUN` a coarse tag.
    """

    heads: Sequence[Rival] = ()
    labels: Sequence[Rival] = ()
    tags: Sequence[Rival] = ()

    def to_json(self) -> str:
        """Return the rivals as one line of text."""
        kinds = {
            kind: [[word, answer, round(share, DIGITS)] for word, answer, share in rivals]
            for kind, rivals in self._asdict().items()
        }
        return json.dumps(kinds, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str, n_words: int) -> "Rivals":
        """Read what `to_json` returned for a sentence. Raise a ValueError if it is not that."""
        try:
            kinds = cls(**json.loads(text))
            is_valid = all(
                type(word) is int
                and 1 <= word <= n_words
                and type(answer) is answer_type
                and (not isinstance(answer, int) or 0 <= answer <= n_words)
                and 0 <= share <= 1
                for rivals, answer_type in zip(kinds, (int, str, str))
                for word, answer, share in rivals
            )
        except (TypeError, ValueError, RecursionError):
            is_valid = False
        if not is_valid:
            raise ValueError(f"the comment `{COMMENT}` does not list rivals for these words")
        return kinds


def share_with_rivals(
    scores: ndarray, d_scores: ndarray, shares: Sequence[tuple[int, int, int, float]]
) -> float:
    """Turn the cross-entropy of single right answers into that of distributions.

    Each of the `shares` is a row of the scores, its right column, a rival column, and that one's
    probability p. The gradient `d_scores` is changed in place, and the change of loss is returned:

    loss += p * (scores[row, right] - scores[row, rival])
    """
    if not shares:
        return 0.0
    table = numpy.array(shares, dtype=SHARE)
    rows, right, rival, probabilities = (table[name].copy() for name in table.dtype.names or ())
    numpy.add.at(d_scores, (rows, right), probabilities)
    numpy.add.at(d_scores, (rows, rival), -probabilities)
    return float(probabilities @ (scores[rows, right] - scores[rows, rival]))
