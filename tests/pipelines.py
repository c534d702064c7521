"""Small pipelines, trained on the toy treebank or left with random weights."""

import random
from copy import deepcopy
from pathlib import Path

import numpy
import spacy
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_nonproj.model.learning.optimizer import create_adam
from spacy_nonproj.pipeline.defaults import DEFAULTS
from spacy_nonproj.training.treebanks.corpus import create_corpus

REPOSITORY = Path(__file__).parent.parent
TRAIN, DEV, TEST = (REPOSITORY / f"examples/toy/toy-{p}.conllu" for p in ("train", "dev", "test"))
HEARING = "A hearing is scheduled on the issue today."
HEARING_HEADS = [1, 3, 3, 3, 6, 6, 1, 3, 3]
MODELS = {
    "neural": {
        "tok2vec": {"width": 48, "depth": 1, "embed": {"width": 24, "rows": 2000}},
        "scorer": {"hidden_width": 32, "label_width": 32},
        "arc_scorer": {"width": 24},
    },
    "linear": {
        **dict.fromkeys(("tok2vec", "arc_scorer", "tag_head", "boundary_head")),
        "scorer": {
            "@architectures": "spacy_nonproj.LinearScorer.v1",
            "templates": ["rich", "attardi", "three_step", "valency_pairs"],
            "label_templates": ["arc"],
            "hash_bits": 18,
        },
    },
    "memory": {
        **dict.fromkeys(("tok2vec", "arc_scorer", "tag_head", "boundary_head")),
        "scorer": {
            "@architectures": "spacy_nonproj.MemoryScorer.v1",
            "templates": ["nivre_nilsson", "b0.label", "v0.valency"],
            "label_templates": ["nivre_nilsson"],
        },
    },
}
MODELS["pair"] = MODELS["neural"] | {"beside": deepcopy(DEFAULTS["model"])}
MODELS["pair"]["beside"]["tok2vec"] |= {"width": 32, "depth": 1}
MODELS["pair"]["beside"]["tok2vec"]["embed"] |= {"width": 16, "rows": 2000}


def make_nlp(kind="neural", lang="xx", **config):
    """It has no language by default, because spaCy is slow to set up the English tokenizer."""
    nlp = spacy.blank(lang)
    nlp.add_pipe("nonproj_parser", config={"model": MODELS[kind], **config})
    return nlp


def examples(nlp, path=TRAIN, kind="neural", **settings):
    if kind in ("linear", "memory"):
        settings = {"gold_tags": True, "max_sentences": 1, **settings}
    return list(create_corpus(path, **settings)(nlp))


def fit(nlp, data, epochs=10, optimizer=None, initialize=True, **update):
    random.seed(0)
    numpy.random.seed(0)
    if initialize:
        nlp.initialize(lambda: data)
    optimizer = optimizer or create_adam(0.02, grad_clip=1.0)
    for _ in range(epochs):
        for batch in minibatch(random.sample(data, len(data)), 10):
            nlp.update(batch, sgd=optimizer, drop=0.1, **update)
    return nlp


def train(kind="neural", epochs=10, **config):
    nlp = make_nlp(kind, **config)
    return fit(nlp, examples(nlp, kind=kind), epochs)


def scramble(nlp, seed=0, scale=1.0):
    generator = numpy.random.default_rng(seed)
    for node in nlp.get_pipe("nonproj_parser").model.walk():
        for name in node.param_names:
            shape = node.get_param(name).shape
            node.set_param(name, generator.normal(0, 1, shape).astype("f") * numpy.float32(scale))
    return nlp


def untrained(kind="neural", seed=0, scale=1.0, **config):
    nlp = make_nlp(kind, **config)
    data = examples(nlp, kind=kind, limit=40)
    nlp.initialize(lambda: data)
    if kind == "memory":  # It has no weights, so it gets a few instances.
        nlp.update(data)
    return scramble(nlp, seed, scale)


def tagged_doc(nlp, words, **annotations):
    tags = [("NOUN", "VERB", "ADP")[len(word) % 3] for word in words]
    return Doc(nlp.vocab, words=words, pos=tags, **annotations)


def sentence_doc(nlp, size, seed=0):
    chance = random.Random(seed)
    words = chance.choices(["the", "boat", "arrived", "on", "who", "today", "Zyx", "."], k=size)
    return tagged_doc(nlp, words, sent_starts=[True] + [False] * (size - 1))


def parse_of(doc):
    return [(t.head.i, t.dep_, t.is_sent_start, t.pos_, str(t.morph)) for t in doc]


def las(nlp, kind="neural", path=TEST):
    return nlp.evaluate(examples(nlp, path, kind, gold_sentences=True, max_sentences=1))["las"]
