"""A transformer as a layer of embeddings."""

import json
import pickle

import numpy
import pytest

from spacy_nonproj.errors import InputError
from spacy_nonproj.model.encoder.transformer import pieces
from spacy_nonproj.model.encoder.transformer.embedding import backbone_class

from ...tiny_transformers import require_extra, save_transformer

WORDS = "The farmer painted an unheard-of harbour .".split()  # noqa: SIM905


def choose_arithmetic(monkeypatch, **choices):
    require_extra()
    import torch

    from spacy_nonproj.model.encoder.transformer import backbone, devices

    chosen = devices.Arithmetic(torch.float32, **choices)
    monkeypatch.setattr(backbone, "fastest_arithmetic", lambda device: chosen)


@pytest.fixture
def in_floats(monkeypatch):
    choose_arithmetic(monkeypatch, in_integers=False)


@pytest.fixture
def in_integers(backbone, monkeypatch):
    choose_arithmetic(monkeypatch, in_integers=True)
    return pickle.loads(pickle.dumps(backbone))


@pytest.fixture
def backbone(in_floats, tmp_path):
    return backbone_class().download(str(save_transformer(tmp_path)), depth=2)


def vectors_of(backbone, *sentences):
    words = [word for sentence in sentences for word in sentence]
    return backbone.vectors(backbone.pieces.windows(words, list(map(len, sentences))))


@pytest.mark.parametrize("kind", ["bert", "xlm-roberta", "distilbert", "electra", "deberta-v2"])
def test_a_words_vector_is_from_the_librarys_own_layers_and_is_stored(in_floats, tmp_path, kind):
    import torch

    folder = str(save_transformer(tmp_path, kind))
    backbone = backbone_class().download(folder, depth=2)
    (window,) = backbone.pieces.windows(WORDS, [len(WORDS)])
    whole = require_extra().AutoModel.from_pretrained(folder).bfloat16().float()
    layers = whole(torch.tensor([window.pieces()]), output_hidden_states=True).hidden_states
    ends = 1 + numpy.cumsum([0, *map(len, window.words)])
    rows = layers[2][0].detach().numpy()
    expected = [rows[[*range(i, j), j - 1]].mean(axis=0) for i, j in zip(ends, ends[1:])]
    # A longer sentence beside it gives it padding.
    found = vectors_of(backbone, WORDS, WORDS * 3)[: len(WORDS)]
    assert found == pytest.approx(numpy.array(expected), abs=1e-4)
    copy = pickle.loads(pickle.dumps(backbone))
    assert (vectors_of(copy, WORDS) == vectors_of(backbone, WORDS)).all()


def test_a_cut_modernbert_is_stored_and_opens_as_format_6_stored_it(in_floats, tmp_path):
    marks = dict.fromkeys(("bos_token_id", "eos_token_id", "cls_token_id", "sep_token_id"), 0)
    folder = save_transformer(tmp_path, "modernbert", num_hidden_layers=6, **marks)
    backbone = backbone_class().download(str(folder), depth=2)
    arrays = backbone.to_arrays()
    described = json.loads(arrays["description"].tobytes())
    assert str(tmp_path) not in str(described)

    def stored_by(release):
        config = described["config"] | {"transformers_version": release}
        if release.startswith("5"):
            config["layer_types"] = (["full_attention"] + ["sliding_attention"] * 2) * 2
        text = json.dumps({"config": config, "unknown piece": described["unknown piece"]})
        stored = arrays | {"description": numpy.frombuffer(text.encode(), "uint8")}
        return pickle.loads(pickle.dumps(backbone_class().from_arrays(stored)))

    assert (vectors_of(stored_by("5.2.0"), WORDS) == vectors_of(backbone, WORDS)).all()
    # Release 4 gave the top layer as it is, and later ones give it normalized.
    tops = []
    backbone.model.final_norm.register_forward_pre_hook(lambda _, inputs: tops.append(inputs[0]))
    vectors_of(backbone, WORDS)
    (window,) = backbone.pieces.windows(WORDS, [len(WORDS)])
    expected = window.shares() @ tops[0][0].numpy()
    assert vectors_of(stored_by("4.57.0"), WORDS) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("kind", ["bert", "xlm-roberta"])
def test_a_model_with_few_positions_is_refused_at_once(tmp_path, kind):
    folder = save_transformer(tmp_path, kind, max_position_embeddings=130)
    with pytest.raises(InputError, match="positions, too few for 194 pieces"):
        backbone_class().download(str(folder), depth=2)


def random_factors(backbone):
    random = numpy.random.default_rng(0)
    sizes = (backbone.adapters.inputs, backbone.adapters.outputs)
    return tuple(random.normal(0, 0.1, (sum(n), 3)).astype("float32") for n in sizes)


def all_results(backbone):
    """The vectors of a batch of several groups in training, their gradients, and those after."""
    sentences = [WORDS * (1 + i % 3) for i in range(12)]
    words = [word for sentence in sentences for word in sentence]
    windows = backbone.pieces.windows(words, list(map(len, sentences)))
    vectors, backprop = backbone.begin_update(windows, random_factors(backbone))
    gradients = backprop(numpy.random.default_rng(0).random(vectors.shape, "float32"))
    backbone.use(random_factors(backbone), version=object())
    return [vectors, *gradients, backbone.vectors(windows)]


def test_integers_give_about_the_vectors_and_gradients_of_floats(backbone, in_integers):
    for exact, rounded in zip(all_results(backbone), all_results(in_integers), strict=True):
        assert 0 < numpy.linalg.norm(rounded - exact) / numpy.linalg.norm(exact) < 0.15


def test_padding_to_few_shapes_changes_no_vector_and_no_gradient(backbone, monkeypatch):
    choose_arithmetic(monkeypatch, needs_few_shapes=True)
    padded = pickle.loads(pickle.dumps(backbone))
    for exact, found in zip(all_results(backbone), all_results(padded), strict=True):
        assert numpy.linalg.norm(found - exact) / numpy.linalg.norm(exact) < 1e-4


def test_training_on_windows_of_any_length_meets_few_shapes(backbone, monkeypatch):
    choose_arithmetic(monkeypatch, needs_few_shapes=True)
    padded = pickle.loads(pickle.dumps(backbone))
    layer = padded.adapters.layers[0]
    product, lengths, n_rows = layer.pretrained, set(), set()
    layer.register_forward_pre_hook(lambda _, inputs: lengths.add(inputs[0].shape[1]))
    layer.pretrained = lambda rows: n_rows.add(len(rows)) or product(rows)
    for n_words in [*range(1, 30), 700]:
        windows = padded.pieces.windows(["a"] * n_words, [n_words])
        assert len(padded.begin_update(windows, random_factors(padded))[0]) == n_words
    assert {length % 8 for length in lengths} == {count % 32 for count in n_rows} == {0}


def results_on_threads(backbone, n_threads):
    import torch

    before = torch.get_num_threads()
    torch.set_num_threads(n_threads)
    try:
        results = all_results(backbone)
        assert torch.get_num_threads() == n_threads
    finally:
        torch.set_num_threads(before)
    return results


def test_integers_give_the_same_on_any_number_of_threads(in_integers):
    results = [results_on_threads(in_integers, n_threads) for n_threads in (1, 3)]
    assert all(map(numpy.array_equal, *results))


def test_floats_give_the_same_whether_or_not_the_cores_work_apart(backbone):
    one, two, three = (results_on_threads(backbone, n_threads) for n_threads in (1, 2, 3))
    assert all(map(numpy.array_equal, one, two))
    for apart, together in zip(two, three, strict=True):
        assert numpy.linalg.norm(apart - together) / numpy.linalg.norm(together) < 1e-4


def test_merged_adapters_give_what_they_did_in_training(backbone):
    factors = random_factors(backbone)
    before = vectors_of(backbone, WORDS)
    in_training = backbone.begin_update(backbone.pieces.windows(WORDS, [len(WORDS)]), factors)[0]
    backbone.use(factors, version=object())
    assert vectors_of(backbone, WORDS) == pytest.approx(in_training, abs=1e-4)
    assert before != pytest.approx(in_training, abs=1e-2)


@pytest.mark.parametrize("n_words", [1, 30, 100, 101, 700])
def test_windows_fit_the_transformer_and_have_each_word_once(backbone, n_words):
    words = [(WORDS + ["x" * 5000, "\u200b"])[i % 9] for i in range(n_words)]
    windows = backbone.pieces.windows(words, [n_words])
    alone = [window.words[0] for window in backbone.pieces.windows(words, [1] * n_words)]
    assert [word for window in windows for word in window.words] == alone
    assert all(len(window.pieces()) <= pieces.WINDOW_PIECES + 2 for window in windows)
    assert all(len(window.before) > 1 for window in windows[1:])
    assert vectors_of(backbone, words).shape == (n_words, backbone.width)


def test_a_word_that_looks_like_a_mark_stays_text(backbone):
    for splitter in (backbone.pieces, pickle.loads(pickle.dumps(backbone)).pieces):
        (window,) = splitter.windows(["<s>", "<pad>", "</s>"], [3])
        assert window.pieces()[0] == 0 and not {0, 1, 2} & set(window.pieces()[1:-1])


def test_a_folded_letter_is_put_back_where_the_transformer_knows_that_spelling(backbone):
    def split(word, folds=None):
        return backbone.pieces.windows([word], [1], folds)[0].words

    folds = {"v": "u"}
    assert split("arriued", folds) == split("arrived") and split("house", folds) == split("house")
    assert split("arriued.", None) != split("arrived.")


def test_text_in_capitals_is_read_in_small_letters(backbone):
    capitals, small = ([change(word) for word in WORDS] for change in (str.upper, str.lower))
    assert (vectors_of(backbone, capitals) == vectors_of(backbone, small)).all()


@pytest.mark.parametrize("fault", ["empty", "no weights", "cut short", "not an encoder"])
def test_a_folder_that_cannot_be_used_gets_one_line(tmp_path, fault):
    require_extra()
    if fault == "not an encoder":
        save_transformer(tmp_path, "t5", d_ff=8, d_kv=4)
    elif fault != "empty":
        weights = save_transformer(tmp_path) / "model.safetensors"
        weights.write_bytes(weights.read_bytes()[:5000])
        if fault == "no weights":
            weights.unlink()
    with pytest.raises(InputError, match=r"cannot use this transformer: .+$"):
        backbone_class().download(str(tmp_path), depth=2)
