"""Every writer, under every option, against the UD validator and our own reader."""

import pytest
import spacy
from spacy.tokens import Doc

from spacy_nonproj.api import InputError, read_docs, write_docs

from ...cli.test_parse import validate, with_columns
from ...pipeline.docs.test_docs import CONLLX, PLUS
from ...pipelines import HEARING, TEST
from ...small_trees import conllu, heads_in, read_rows

TEXT = f"{HEARING} Tom left.\nThe man arrived.\n\nWhat did she talk about?"
UNIVERSAL_CONLLX = (
    "1\tNew York\t_\tPROPN\tN\t_\t2\tnsubj\t2\tnsubj\n2\tslept\t_\tVERB\tV\t_\t0\troot\t0\troot\n\n"
)


@pytest.fixture(scope="module")
def vocab():
    return spacy.blank("xx").vocab


@pytest.mark.parametrize("source", ["conllu", "text", "lines"])
def test_parse_is_valid_with_all_its_options(run, full_model, write, source):
    content = "# newdoc id = a\n# newpar\n" + TEST.read_text() if source == "conllu" else TEXT
    options = [
        "--input-format",
        source.replace("conllu", "conll"),
        "--columns",
        "all",
        "--confidence",
    ]
    outputs = [
        run("parse", full_model, "-", *options, *more, input=content).stdout
        for more in ((), ("--n-best", 3, "--keep-arcs"), ("--n-best", 3))
    ]
    for output in outputs:
        validate(write(output))
        assert output.count("# newpar") == (1 if source == "conllu" else 2)


def test_conllx_becomes_valid_conllu(run, write, tmp_path):
    result = run("convert", write(UNIVERSAL_CONLLX * 2, "a.conll"), tmp_path / "b.conllu")
    assert "PHEAD" in result.stderr
    validate(tmp_path / "b.conllu")


def test_conllx_gets_no_spaces_and_no_confidence(run, model, write, tmp_path):
    run("convert", write(conllu([0], ["New York"])), tmp_path / "a.conllx")
    assert (tmp_path / "a.conllx").read_text().startswith("1\tNew_York\t")
    for path in (tmp_path / "a.conllx", write(CONLLX)):
        assert (
            "no column for --confidence"
            in run("parse", model, path, "--confidence", status=1).stderr
        )


@pytest.mark.parametrize(
    "first", [PLUS, "# global.columns = ID FORM LEMMA UPOS XPOS FEATS\n1\ta\t_\t_\t_\t_\n\n"]
)
def test_conllu_plus_always_names_its_columns_once(run, write, tmp_path, vocab, first):
    header, _, body = first.partition("\n")
    path, output = write(first + body, "in/a.conllup"), tmp_path / "out.conllup"
    write_docs(list(read_docs(vocab, path))[1:], output)
    assert output.read_text() == first
    write(first, "in/b.conllup")
    run("convert", path.parent, output)
    assert output.read_text() == first + body * 2
    run("convert", write(f"{header}\nbad\n\n{body}"), output, "--skip-invalid")
    assert output.read_text() == first


def test_docs_with_other_columns_are_not_mixed_silently(write, tmp_path, vocab):
    docs = [*read_docs(vocab, write(conllu([0]))), *read_docs(vocab, write(PLUS))]
    with pytest.raises(InputError, match="PARSEME:MWE"):
        write_docs(docs, tmp_path / "out.conllu")


def test_write_docs_is_valid_and_sorts_values_without_regard_to_case(full_model, tmp_path):
    nlp = spacy.load(full_model)
    docs = list(nlp.pipe([HEARING, "The price ofthe boat nurda house rose."]))
    docs[0][0].set_morph("Type=AZ,Ab")
    write_docs(docs, tmp_path / "out.conllu")
    sentences = read_rows((tmp_path / "out.conllu").read_text())
    assert sentences[0][0][5] == "Type=Ab,AZ" and [rows[-1][9] for rows in sentences] == ["_", "_"]
    validate(tmp_path / "out.conllu")


def test_an_unparsed_doc_can_be_written(tmp_path, vocab):
    write_docs([Doc(vocab, ["a", "b"]), Doc(vocab)], tmp_path / "out.conllu")
    assert [row[6] for row in read_rows((tmp_path / "out.conllu").read_text())[0]] == ["_", "_"]


def test_misc_is_matched_by_whole_items(write, vocab):
    text = with_columns(conllu([0, 1]), c9="CorrectSpaceAfter=No")
    assert next(read_docs(vocab, write(text))).text == "w1 w2 "


def test_old_enhanced_arcs_and_copied_tags_are_pointed_out(run, model, write):
    gold = write(with_columns(TEST.read_text() * 40, c8="0:root"))
    result = run("parse", model, gold)
    assert result.stderr.count("Warning") == 1 and "ELAS" in result.stderr
    assert "Warning" not in run("parse", model, TEST).stderr
    assert "UPOS" in run("evaluate", gold, write(result.stdout, "parsed.conllu")).stderr


def test_conll_2009_is_named_and_the_advice_works(run, model, write):
    rows = [["1", "Puer", "puer", "puer", "N", "N", "_", "_", "2", "2", "SB", "SB", "_", "_"]]
    rows += [
        ["2", "legit", "lego", "lego", "V", "V", "_", "_", "0", "0", "ROOT", "ROOT", "Y", "lego.01"]
    ]
    path = write("".join("\t".join(row) + "\n" for row in rows), "a.conll")
    for options in ((), ("--skip-invalid",)):
        result = run("parse", model, path, *options, status=1)
        assert "CoNLL-2009" in result.stderr and "skip" not in result.stderr and not result.stdout
    cut = write(
        "".join("\t".join(row[i - 1] for i in (1, 2, 3, 5, 6, 7, 9, 11)) + "\n" for row in rows)
    )
    assert heads_in(run("convert", cut, "-").stdout) == [[2, 0]]


@pytest.mark.parametrize("command", ["parse", "convert", "stats", "projectivize"])
def test_a_run_in_which_every_sentence_was_skipped_fails(run, model, write, tmp_path, command):
    bad, output = write(conllu([0]).replace("1\t", "7\t") * 2), tmp_path / "out.conllu"
    arguments = {
        "parse": (model, bad, "-o", output),
        "convert": (bad, output),
        "stats": (bad,),
        "projectivize": (bad, "-o", output),
    }
    assert "every sentence" in run(command, *arguments[command], "--skip-invalid", status=1).stderr
    assert not output.exists()
