"""The command `build`, on made-up repositories and a server on loopback."""

import json
import re
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
import spacy
from huggingface_hub import ModelCard
from markdown_it import MarkdownIt

from spacy_nonproj.building import build_plan, sets, web_text
from spacy_nonproj.pipeline import component
from spacy_nonproj.sources.hub_text import fineweb, wikipedia
from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.training.presets import PRESETS

from ..cli.test_commands import SMALL
from ..loopback import parquet
from ..pipelines import HEARING
from ..repositories import change_forms, make_treebank, serve_archive, toy
from ..tiny_transformers import TINY_TEACHER, save_transformer
from ..training.runs import QUICK
from ..treebanks import raw_text

BRIEF = (*SMALL, "--training.max_steps", 3, "--pretraining.max_epochs", 0.05)
SZEGED = ("UD_Hungarian-Szeged", "hu_szeged")
CYRILLIC = str.maketrans("abcdefghijklmnopqrstuvwxyz", "абцдефгхийклмнопярстувшжыз")
DOCUMENTS = [raw_text(1)] * 12


@pytest.fixture
def build(run, server, tmp_path):
    def run_build(name, *options, source=tmp_path / "ud", status=0):
        arguments = (name, "--ud-source", source, "-o", tmp_path / "out", *options)
        return run("build", *arguments, status=status)

    return run_build


@pytest.fixture
def treebank(tmp_path):
    return lambda *arguments, **settings: make_treebank(tmp_path / "ud", *arguments, **settings)


def sources(folder):
    meta = json.loads((folder / "out/model-best/meta.json").read_text())
    return [source["name"] for source in meta["sources"]]


def words_in(path):
    return [tuple(sentence.column("FORM")) for sentence, _ in read_treebank(path)]


@pytest.mark.slow
def test_from_downloads_to_a_wheel_and_a_card(build, run, treebank, server, tmp_path, monkeypatch):
    names = "<b>A</b> | model; *x* [y](z)"
    perseus = treebank("UD_Latin-Perseus", "la_perseus", toy(), "CC BY-NC-SA 2.5", names)
    server.faults[serve_archive(server, perseus)] = [429, "cut"]
    serve_archive(server, treebank("UD_Latin-CIRCSE", "la_circse", toy()))
    serve_archive(server, treebank("UD_Latin-LLCT", "la_llct", {}))
    server.serve_text(fineweb("lat_Latn", 1), parquet(DOCUMENTS))
    options = (*QUICK, "--pretraining.max_epochs", 0.2, "--lang", "en")
    result = build("latin", *options, source=server.url)
    out = tmp_path / "out"
    assert result.stdout.index("To download: about") < result.stdout.index("On the test set")
    assert "Left out la_ittb" in result.stderr and "Left out la_llct" in result.stderr
    assert "licences conflict" in result.stderr
    assert sources(tmp_path) == ["UD_Latin-Perseus", "UD_Latin-CIRCSE", "FineWeb-2, lat_Latn"]
    assert (out / "stages/pretrained/encoder.bin").exists()

    # The card's scores are those that a user gets, and the Hub's own client can read them.
    run("convert", perseus / "la_perseus-ud-test.conllu", tmp_path / "test.txt")
    run("parse", out / "model-best", tmp_path / "test.txt", "-o", tmp_path / "parsed.conllu")
    gold = perseus / "la_perseus-ud-test.conllu"
    scores = json.loads(run("evaluate", gold, tmp_path / "parsed.conllu", "--json").stdout)
    card = ModelCard.load(out / "README.md")
    stated = {result.metric_type: result.metric_value for result in card.data.eval_results}
    assert stated == {key: round(scores[key], 2) for key in stated} and stated["las"] > 70
    assert "ufeats" not in stated  # The toy has no features.
    assert card.data.language == ["la"] and card.data.datasets == ["HuggingFaceFW/fineweb-2"]
    assert card.data.license == "other" and re.fullmatch("[a-z0-9.-]+", card.data.license_name)
    page = MarkdownIt("js-default", {"html": True}).render(card.text)
    assert "<td>&lt;b&gt;A&lt;/b&gt; | model; *x* [y](z)</td>" in page
    assert "These licences conflict" in page and "not for commercial use" in page

    (wheel,) = out.glob("*.whl")
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", "site"]
    subprocess.run([*pip, wheel], cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert spacy.load("en_perseus_nonproj")(HEARING)[1].dep_.startswith("nsubj")

    # A rerun downloads nothing and trains nothing.
    before = wheel.read_bytes()
    server.requests.clear()
    monkeypatch.setattr(component, "learn", None)
    assert "already done" in build("latin", *options, source=server.url).stderr
    assert not server.requests and wheel.read_bytes() == before


def test_a_dry_run_prints_the_plan_and_touches_nothing(build, server, tmp_path):
    shown = build("hungarian", "--dry-run", source=server.url).stdout
    for expected in (
        r"Hungarian, from hu_szeged: it is the only one",
        r"UD_Hungarian-Szeged r2.18 +treebank +21,000 tokens +CC BY-NC-SA 3.0 +0.6 MB",
        r"FineWeb-2, hun_Latn af9c133 +text +16,000,000 words +ODC-By 1.0 +48.0 MB",
        r"To download: about 48.6 MB\.",
        r"1\. Read.*\n2\. Pretrain.*\n3\. Train on hu_szeged\.\n4\. Score.*\n5\. Write",
    ):
        assert re.search(expected, shown)
    assert not server.requests and not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["whole", "no dev", "test only", "a sample", "several files"])
def test_no_dev_or_test_sentence_is_learned(kind, build, treebank, tmp_path, monkeypatch):
    train, dev, test = toy().values()
    layouts = {
        "whole": {"train": train + dev + test, "dev": dev, "test": test},
        "no dev": {"train": train + test, "test": test},
        "test only": {"test": train},
        "a sample": {"train": dev, "test": train},
        "several files": {"train-a": train.rstrip(), "train-b": dev, "test": test},
    }
    treebank(*SZEGED, layouts[kind])
    treebank("UD_Hungarian-Other", "hu_other", {"train": train + dev + test, "test": dev})
    learned, update = set(), component.NonprojParser.update

    def noting_update(self, examples, **settings):
        learned.update("".join(example.reference.text.split()) for example in examples)
        return update(self, examples, **settings)

    monkeypatch.setattr(component.NonprojParser, "update", noting_update)
    result = build("hu_szeged", "--no-text", *SMALL, "--training.max_epochs", 1)
    config = spacy.util.load_config(tmp_path / "out/model-best/config.cfg")

    def words_of(name):
        return words_in(*tmp_path.glob(f"out/stages/treebanks/*/**/{name}"))

    held_out = words_of(config["paths"]["dev"])
    scored = words_in(tmp_path / "out/stages/scores/parsed.conllu")
    held_out += words_of(config["corpora"]["train"]["exclude"][0])
    everything = "\n".join(learned)
    assert len(everything) > 3000 and scored and len(held_out) > 50
    assert not [words for words in held_out if len(words) > 4 and "".join(words) in everything]
    is_divided = kind in ("test only", "a sample")
    assert ("divided afresh" in result.stdout) == is_divided
    assert ("cannot be compared" in (tmp_path / "out/README.md").read_text()) == is_divided
    if kind == "several files":
        n_sentences = len(words_of(config["paths"]["train"]))
        assert n_sentences + len(words_of(config["paths"]["dev"])) == 324 + 36


def test_siblings_that_cannot_help_are_left_out_and_a_large_one_is_sampled(
    build, treebank, tmp_path, monkeypatch
):
    monkeypatch.setattr(sets, "SIBLING_TOKENS", 1000)
    treebank(*SZEGED, toy())
    for name, change in [
        ("Large", str),
        ("Cyrillic", lambda form: form.lower().translate(CYRILLIC)),
        ("Bare", lambda form: "_"),
    ]:
        parts = {part: change_forms(text, change) for part, text in toy().items()}
        treebank(f"UD_Hungarian-{name}", f"hu_{name.lower()}", parts, tag=None)
    result = build("hu_szeged", "--no-text", *BRIEF)
    assert "Left out hu_cyrillic: it is in another script" in result.stderr
    assert "Left out hu_bare: its words are withheld" in result.stdout
    assert sources(tmp_path) == ["UD_Hungarian-Szeged", "UD_Hungarian-Large"]
    (sample,) = tmp_path.glob("out/stages/treebanks/*/hu_large-sample.conllu")
    assert 700 < sum(map(len, words_in(sample))) < 1100
    assert "withheld for copyright" in build("hu_bare", status=1).stderr
    build("hu_szeged", "--no-text", "--no-also", *BRIEF)
    assert sources(tmp_path) == ["UD_Hungarian-Szeged"]
    assert len(list(tmp_path.glob("out/*.whl"))) == 1


def test_other_wheels_stay_and_nothing_stores_a_path(build, treebank, write, tmp_path):
    treebank(*SZEGED, toy())
    names = ("spacy_nonproj-0.6.0", "la_perseus_nonproj-2.18.0", "hu_szeged_nonproj-2.17.0+m0")
    others = [write("Mine", f"out/{name}-py3-none-any.whl") for name in names]
    inputs = ("--lexicon", write("left\tleave\n", "a.tsv"), "--text", write(raw_text(14), "a.txt"))
    build("hu_szeged", *inputs, "--also", write(toy()["test"]), *BRIEF)
    assert all(map(Path.exists, others))
    (wheel,) = set(tmp_path.glob("out/*.whl")) - set(others)
    with ZipFile(wheel) as archive:
        stored = list(map(archive.read, archive.namelist()))
    files = [tmp_path / "out/README.md", *tmp_path.glob("out/model-*/**/*")]
    stored += [file.read_bytes() for file in files if file.is_file()]
    assert not any(tmp_path.parent.name.encode() in content for content in stored)


def test_a_language_that_spacy_lacks_with_no_lemmas_and_no_text_to_be_had(
    build, treebank, tmp_path
):
    parts = {p: re.sub(r"(?m)^(\d+\t[^\t]+)\t[^\t]+", r"\1\t_", x) for p, x in toy().items()}
    treebank("UD_Gothic-PROIEL", "got_proiel", parts)
    result = build("gothic", *BRIEF)
    assert "spaCy lacks Gothic" in result.stdout and "no raw text is to be had" in result.stderr
    assert list(tmp_path.glob("out/xx_got_proiel_nonproj-2.18.0+*-py3-none-any.whl"))
    card = ModelCard.load(tmp_path / "out/README.md")
    assert card.data.language == ["got"] and card.data.license == "cc-by-sa-4.0"
    assert spacy.load(tmp_path / "out/model-best").config["training"]["max_epochs"] > 100
    assert "Lemmas" not in card.text and "already done" in build("gothic", *BRIEF).stderr


def test_text_in_another_script_gives_way_to_wikipedia_of_which_enough_is_read(
    build, treebank, server, tmp_path, monkeypatch
):
    monkeypatch.setattr(web_text, "WORDS", 40_000)
    treebank("UD_Norwegian-Bokmaal", "no_bokmaal", toy())
    server.serve_text(fineweb("nob_Latn", 1), parquet([DOCUMENTS[0].lower().translate(CYRILLIC)]))
    server.serve_text(wikipedia("no"), parquet(DOCUMENTS * 20, group_size=5))
    result = build("norwegian", *BRIEF)
    assert "Left out FineWeb-2, nob_Latn: it is in another script" in result.stderr
    assert sources(tmp_path)[-1] == "Wikipedia, no" and "Pretraining on" in result.stderr
    assert len(list(tmp_path.glob("cache/Wikipedia*/*.jsonl.gz"))) == 4
    assert spacy.load(tmp_path / "out/model-best").lang == "nb"


def test_the_users_own_text_and_options_are_passed_on(build, treebank, server, write, tmp_path):
    treebank(*SZEGED, toy())
    text, lexicon = write(raw_text(12), "mine.txt"), write("boat\tship\n", "mine.tsv")
    build("hu", "--text", text, "--lexicon", lexicon, "--system", "attardi", *BRIEF)
    nlp = spacy.load(tmp_path / "out/model-best")
    assert nlp.meta["nonproj"]["system"] == "attardi" and nlp("A boat")[1].lemma_ == "ship"
    assert sources(tmp_path)[1:] == ["mine.txt", "mine.tsv"] and not server.requests
    assert "may apply too: mine.txt, mine.tsv" in (tmp_path / "out/README.md").read_text()


def test_an_encoding_is_for_the_users_text_and_never_for_a_download(build, treebank, tmp_path):
    parts = {part: text.replace("boat", "bőat") for part, text in toy().items()}
    treebank(*SZEGED, parts)
    build("hu", "--no-text", "--encoding", "cp1250", "--tokenizer", "learned", *BRIEF)
    assert "bőat" in spacy.load(tmp_path / "out/model-best").tokenizer.core.splitter.words


def test_a_teacher_is_loaded_once(build, treebank, model, write, monkeypatch):
    treebank(*SZEGED, toy())
    loaded, load = [], spacy.load
    monkeypatch.setattr(spacy, "load", lambda name, **x: loaded.append(name) or load(name, **x))
    build("hu", "--teacher", model, "--text", write(raw_text(1), "raw.txt"), *BRIEF)
    assert loaded.count(str(model)) == 1


def test_a_file_that_is_left_out_of_the_text_is_named_once(build, treebank, write, tmp_path):
    treebank(*SZEGED, toy())
    (tmp_path / "texts").mkdir()
    write(raw_text(1), "texts/mine.txt")
    (tmp_path / "texts/program").write_bytes(bytes(range(1, 8)) * 20)
    result = build("hu", "--text", tmp_path / "texts", *BRIEF)
    assert result.stderr.count("program: this is not text") == 1


def test_it_takes_every_option_of_train(run):
    options = (
        set(re.findall(r"--[a-z-]+", run(name, "--help").stdout)) for name in ("train", "build")
    )
    assert next(options) - next(options) <= {"--training"}


def test_it_can_go_on_from_a_pipeline_and_learn_from_a_teacher(
    build, treebank, model, server, tmp_path
):
    treebank(*SZEGED, toy())
    server.serve_text(fineweb("hun_Latn", 1), parquet(DOCUMENTS[:2]))
    assert "No raw text" in build("hu", "--from", model, "--training.max_steps", 2).stdout
    assert sources(tmp_path) == ["UD_Hungarian-Szeged", model.name]
    assert "model-labelled" in build("hu", "--teacher", model, *BRIEF).stderr
    assert "had learned before was not checked" in (tmp_path / "out/README.md").read_text()


@pytest.mark.parametrize("options", [("--teacher", "auto"), ("--preset", "teacher")])
def test_it_can_train_a_transformer(build, treebank, write, tmp_path, monkeypatch, options):
    folder = save_transformer(tmp_path / "bert")
    monkeypatch.setitem(PRESETS, "teacher", PRESETS["teacher"] | TINY_TEACHER)
    treebank(*SZEGED, toy())
    text = write(raw_text(1), "raw.txt")
    options = (*options, "--transformer", folder, "--text", text, "--training.max_steps", 3)
    assert re.search(r"bert +encoder.*To download: ", build("hu", *options).stdout, re.DOTALL)
    meta = json.loads((tmp_path / "out/model-best/meta.json").read_text())
    assert ("[teacher]" in meta["requirements"][0]) == ("--preset" in options)
    assert "What bert had learned" in (tmp_path / "out/README.md").read_text()


def test_without_pyarrow_the_plan_says_how_to_get_raw_text(build, treebank, monkeypatch):
    treebank(*SZEGED, toy())
    monkeypatch.setattr(build_plan, "find_spec", lambda name: None)
    assert "No raw text: downloading it needs" in build("hu", "--dry-run").stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--preset", "linear"], "needs tagged words"),
        (["--preset", "quick"], "Unknown preset"),
        (["--text", "none.txt"], "none.txt"),
        (["--lexicon", "none.tsv"], "none.tsv"),
        (["--text", "a", "--no-text"], "cannot both"),
        (["--training.max_epochs", "many"], "whole number"),
        (["--teacher", "none"], "cannot load"),
        (["--epochs", "3"], "Unknown option"),
    ],
)
def test_a_wrong_option_is_refused_before_any_download(build, server, tmp_path, options, cause):
    assert cause in build("hu", *options, source=server.url, status=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_treebank_that_cannot_be_downloaded_leaves_nothing(build, server, tmp_path):
    assert "answers 404" in build("hu", source=server.url, status=1).stderr
    assert not list(filter(Path.is_file, tmp_path.glob("out/**/*")))


def test_the_users_own_readme_is_not_replaced(build, treebank, write):
    treebank(*SZEGED, toy())
    readme = write("# My project", "out/README.md")
    assert "would replace this" in build("hu", "--no-text", status=1).stderr
    assert readme.read_text() == "# My project"
