"""Corrections: a few sentences that a trained pipeline is to learn, while it keeps the rest."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any

from spacy.language import Language
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from spacy.util import resolve_dot_names

from ..errors import InputError, check_range
from ..formats.conll.sentence import Sentence
from ..model.learning.rehearsal import Rehearsal, can_rehearse, made_up_batches
from ..model.tasks import Lemmas
from ..pipeline.docs.multiword_tokens import surface_sentences
from ..pipeline.examples import main_examples
from ..text.overlap import SentenceIndex
from .further import parsers_in

REHEARSAL = "spacy_nonproj.rehearse.v1"
# A treebank is taken for corrections if it has at most this share of the words that the pipeline
# has learned from, or at most so many words.
CORRECTIONS_SHARE = 0.5
ALWAYS_CORRECTIONS = 2000
# If the pipeline knows a smaller share of its words, it is in another language.
LEAST_KNOWN = 0.15
# So few words say nothing of their language.
TOO_FEW_TO_TELL = 200
# In each step so many words of other treebanks are learned, with this dropout.
OLD_WORDS = 200
OLD_DROPOUT = 0.2


def known_words(nlp: Language) -> Counter[str]:
    """Count the words that a pipeline has learned from. If it has no lemmas, each counts once."""
    lemmas = parsers_in(nlp)[-1].core.tasks.get("lemma_head")
    counts = Counter[str]()
    for form, _, lemma, _, count in lemmas.entries if isinstance(lemmas, Lemmas) else ():
        counts[form.title() if lemma.istitle() else form] += count
    return counts or Counter(filter(str.isalpha, nlp.vocab.strings))


def are_corrections(nlp: Language, sentences: Sequence[Sentence]) -> bool:
    """Whether sentences are corrections for a pipeline, and not a treebank to adapt it to."""
    known = known_words(nlp)
    words = [word for sentence in sentences for word in sentence.column("FORM")]
    if len(words) > max(ALWAYS_CORRECTIONS, CORRECTIONS_SHARE * known.total()):
        return False
    spelling = parsers_in(nlp)[-1].core.spelling
    keys = set(map(spelling.key, known))
    is_known = [spelling.key(word) in keys for word in words if word.isalpha()]
    return len(words) <= TOO_FEW_TO_TELL or sum(is_known) >= LEAST_KNOWN * len(is_known)


def make_rehearse(
    words: int = 400, corpus: str | None = None
) -> Callable[[Language, dict[str, Any]], None]:
    """Return a callback for `training.before_update`, with which a parser keeps what it knows.

    The parser rehearses made-up sentences of its own words, and the layers above its encoder learn
    slowly. It needs an encoder of ours, inside the parser.

    words: how many words are rehearsed in each step.
    corpus: the name of a corpus, such as `corpora.old`, of whose `also` each step learns a little.
    """
    check_range("words", words, 1)
    rehearsals: list[Rehearsal] = []
    old_batches: Iterator[list[Example]] = iter(())

    def rehearse(nlp: Language, info: dict[str, Any]) -> None:
        nonlocal old_batches
        parser = parsers_in(nlp)[-1]
        if not rehearsals:
            if not all(map(can_rehearse, parser.model.members)):
                raise InputError(f"{REHEARSAL} needs an encoder of ours, inside the parser.")
            parser.prepare(_examples(nlp, nlp.config["training"]["train_corpus"]), nlp)
            old = _other_examples(_examples(nlp, corpus)) if corpus else []
            batches = made_up_batches(known_words(nlp), parser.core.spelling, words)
            rehearsals.extend(Rehearsal(network, batches) for network in parser.model.learners)
            old_batches = cycle(minibatch_by_words(old, OLD_WORDS))
        for rehearsal in rehearsals:
            rehearsal.step()
        if batch := next(old_batches, None):
            parser.update(batch, drop=OLD_DROPOUT)

    return rehearse


def _examples(nlp: Language, name: str) -> list[Example]:
    (corpus,) = resolve_dot_names(nlp.config.interpolate(), [name])
    return list(corpus(nlp))


def _other_examples(examples: list[Example]) -> list[Example]:
    """Return the examples of a corpus's `also` in a random order, less those that are corrected."""
    main = main_examples(examples)
    corrected = SentenceIndex(s for example in main for s in surface_sentences(example.reference))
    others = [x for x in examples[len(main) :] if (t.text for t in x.reference) not in corrected]
    return random.sample(others, len(others))
