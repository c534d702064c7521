"""What threads and forked processes must not do to each other."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy

from ..pipelines import TRAIN, parse_of
from .test_after_us import TEXTS

# A thread stops inside the encoder, where it holds any lock, until the children have answered.
FORK = """
import multiprocessing, sys, threading, spacy

multiprocessing.set_start_method("fork")
nlp = spacy.load(sys.argv[1])
encoder = nlp.get_pipe("nonproj_parser").model.get_ref("tok2vec")
is_inside, may_go_on = threading.Event(), threading.Event()

def pausing(function):
    def paused(*arguments, **options):
        if threading.current_thread().name == "other":
            is_inside.set()
            may_go_on.wait()
        return function(*arguments, **options)
    return paused

if hasattr(encoder, "embed"):
    type(encoder).compiled = pausing(type(encoder).compiled)
else:
    encoder._func = pausing(encoder._func)
other = threading.Thread(target=nlp, args=["Some other words"], name="other", daemon=True)
other.start()
assert is_inside.wait(30)
heads = [doc[0].head.i for doc in nlp.pipe(["The man arrived."] * 4, n_process=2, batch_size=1)]
may_go_on.set()
other.join()
assert heads == [nlp("The man arrived.")[0].head.i] * 4
"""


@pytest.fixture(scope="module")
def cnn_model(trained_once):
    encoder = (
        '{"@architectures": "spacy.HashEmbedCNN.v2", "width": 32, "depth": 1, "embed_size": 500, '
        '"window_size": 1, "maxout_pieces": 2, "subword_features": true, '
        '"pretrained_vectors": false}'
    )
    options = ("--components.nonproj_parser.model.tok2vec", encoder, "--training.max_steps", 20)
    return trained_once("cnn", TRAIN, *options)


@pytest.mark.linux
@pytest.mark.parametrize("fixture", ["full_model", "cnn_model"])
def test_a_fork_while_another_thread_is_in_the_encoder_does_not_hang(request, write, fixture):
    script = write(FORK, "script.py")
    command = ["timeout", "60", sys.executable, script, request.getfixturevalue(fixture)]
    assert subprocess.call(command) == 0


def test_threads_take_turns_in_an_encoder_that_is_not_ours(cnn_model):
    nlp = spacy.load(cnn_model, config={"components.nonproj_parser.n_threads": 3})
    encoder = nlp.get_pipe("nonproj_parser").model.get_ref("tok2vec")
    forward, inside, crowds = encoder._func, [], []

    def counted(*arguments, **options):
        inside.append(None)
        time.sleep(0.01)
        crowds.append(len(inside))
        inside.pop()
        return forward(*arguments, **options)

    encoder._func = counted
    list(nlp.pipe(TEXTS, batch_size=5))
    assert set(crowds) == {1}


def test_a_transformer_gives_the_same_parses_on_several_threads(made):
    def confidences(n_threads):
        settings = {"n_threads": n_threads, "confidence": True}
        config = {f"components.nonproj_parser.{name}": value for name, value in settings.items()}
        nlp = spacy.load(made("transformer"), config=config)
        return [t._.head_confidence for doc in nlp.pipe(TEXTS, batch_size=3) for t in doc]

    assert confidences(4) == confidences(1)


def test_threads_that_switch_very_often_share_a_tokenizer_and_a_parser(full_model):
    texts = [f"{text} Zyx{i} nurda ofthé" for i, text in enumerate(TEXTS)] * 2
    expected = [(parse_of(d), [t.lemma_ for t in d]) for d in spacy.load(full_model).pipe(texts)]
    nlp, interval = spacy.load(full_model), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = [(parse_of(d), [t.lemma_ for t in d]) for d in pool.map(nlp, texts)]
    finally:
        sys.setswitchinterval(interval)
    assert found == expected
