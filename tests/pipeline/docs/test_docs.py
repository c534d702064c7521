import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_nonproj.api import read_docs, sentence_comments, write_docs
from spacy_nonproj.formats.conll.multiword import merge_multiword_tokens
from spacy_nonproj.formats.conll.reader import read_trees
from spacy_nonproj.pipeline.docs.from_doc import from_doc
from spacy_nonproj.pipeline.docs.to_doc import to_doc

from ...conftest import TREEBANKS
from ...formats.conll.test_reader import CLEAN, with_final_blank_line
from ...pipelines import TEST, examples
from ...small_trees import conllu, read_rows

CONLLX = (
    "1\tHej\t_\tIN\tIJ\t_\t0\tPred\t0\tPred\n"
    "2\tdu\t_\tPN\tPS\tUTR|SIN\t1\tSb\t1\tAnchor\n"
    "3\t!\t_\tMAD\tMAD\t_\t0\tAuxK\t0\tAuxK\n\n"
)
PLUS = "# global.columns = FORM ID HEAD DEPREL PARSEME:MWE\n#\t1\t2\tx\t1:V\nb\t2\t0\troot\t*\n\n"


@pytest.mark.parametrize("name", TREEBANKS)
def test_every_tree_goes_through_a_doc_and_a_docbin(treebank_path, name):
    vocab = spacy.blank("xx").vocab
    pairs = [p for part in ("train", "dev", "test") for p in read_trees(treebank_path(name, part))]
    docs = DocBin(docs=(to_doc(vocab, pairs[i : i + 20]) for i in range(0, len(pairs), 20)))
    found = [
        (0, "root") if token.dep_ == "ROOT" else (token.head.i - span.start + 1, token.dep_)
        for doc in DocBin().from_bytes(docs.to_bytes()).get_docs(vocab)
        for span in doc.sents
        for token in span
    ]
    assert found == [arc for _, tree in pairs for arc in zip(tree.heads, tree.labels)]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CONLLX,
        PLUS,
        conllu([2, "_", "_", 3], labels=["_", "x", "_", "y"]),
        CLEAN + "# end\n\n",
        "",
    ],
    ids=["conllu", "conllx", "plus", "partial", "final comment", "empty"],
)
def test_convert_loses_nothing_through_a_docbin(run, write, tmp_path, content):
    run("convert", write(content), tmp_path / "a.spacy")
    run(
        "convert",
        tmp_path / "a.spacy",
        copy := tmp_path / ("b.conll" if content == CONLLX else "b.CONLLU"),
    )
    assert copy.read_text() == content


def test_public_files_survive_convert(run, data, treebank_path, tmp_path):
    paths = [*data.glob("conll-cases/valid/*"), *data.glob("conll-cases/conllx/*")]
    for path in [*paths, treebank_path("la_circse", "dev")]:
        run("convert", path, tmp_path / "a.spacy")
        run("convert", tmp_path / "a.spacy", copy := tmp_path / path.name)
        assert copy.read_bytes() == with_final_blank_line(path)


def test_convert_says_what_conllx_cannot_hold(run, write, tmp_path):
    assert "left out of 2 sentences" in run("convert", write(CLEAN), tmp_path / "a.conllx").stderr
    lines = (tmp_path / "a.conllx").read_text().split("\n")
    assert [line.split("\t")[0] for line in lines] == [*"12345", "", *"1234", "", ""]


def test_several_roots_and_a_foreign_tag_set_fit_in_a_doc(write):
    (doc,) = read_docs(spacy.blank("xx").vocab, write(CONLLX))
    assert [(t.head.i, t.dep_, t._.root_label, t.tag_) for t in doc] == [
        (0, "ROOT", "Pred", "IN"),
        (0, "Sb", None, "PN"),
        (0, "AuxK", "AuxK", "MAD"),
    ]


def test_a_change_to_a_doc_is_all_that_changes_in_its_file(write, tmp_path):
    docs = list(read_docs(spacy.blank("xx").vocab, write(CLEAN)))
    docs[0][1].dep_, docs[0][4].lemma_ = "mark", "café"
    write_docs([Doc.from_docs(docs)], tmp_path / "out.conllu")
    expected = CLEAN.replace("5\tcase", "5\tmark").replace("Café\t_", "Café\tcafé")
    assert (tmp_path / "out.conllu").read_text() == expected


def test_a_docs_source_is_not_unquoted_a_second_time(nlp, write):
    (pair,) = read_trees(write('"# note"\n1\t' + '"' * 10 + "\t_" * 8 + "\n\n"))
    (copy,) = from_doc(to_doc(nlp.vocab, [pair], keep_source=True))
    assert str(copy) == '# note\n1\t""""' + "\t_" * 8 + "\n\n"


def test_any_doc_can_be_written(nlp):
    (sentence,) = from_doc(nlp("\nThe man \t arrived."))
    assert sentence.column("HEAD") == ["2", "3", "0", "3"]
    assert sentence.column("MISC") == [
        r"SpacesBefore=\n",
        r"SpacesAfter=\s\t\s",
        "SpaceAfter=No",
        "_",
    ]


def test_a_multiword_token_can_be_one_word(write):
    sentence, tree = merge_multiword_tokens(*next(read_trees(write(CLEAN))))
    assert sentence.column("FORM") == ['"', "Zum", ",", "Café"]
    assert tree[:2] == ([4, 4, 4, 0], ["punct", "case", "punct", "root"])


def test_the_corpus_gives_the_pipeline_nothing_gold_unless_asked(write):
    nlp, path = spacy.blank("de"), write(CLEAN * 50)
    mixed = examples(nlp, path)
    attrs = ("HEAD", "DEP", "POS", "MORPH", "LEMMA", "TAG", "SENT_START")
    assert not any(e.predicted.has_annotation(attr) for e in mixed for attr in attrs)
    assert not any(example.predicted.user_data for example in mixed)
    assert {"Zum", "Zu"} <= {token.text for example in mixed for token in example.predicted}
    assert {len(list(example.reference.sents)) for example in mixed} == {1, 2, 3, 4}
    tagged = examples(nlp, path, gold_tags=True)[0].predicted
    assert tagged.has_annotation("POS") and not tagged.has_annotation("DEP")
    assert [len(examples(nlp, path, max_sentences=1, held_out=x)) for x in (False, True)] == [
        90,
        10,
    ]


def test_a_sentences_comments_stay_with_its_words(write):
    rows = "1\tarma\t_\t_\t_\t_\t2\tobj\t_\t_\n2\tcano\t_\t_\t_\t_\t0\troot\t_\t_\n\n"
    comments = ["# newpar\n# citation = 1.1\n# note = a = b\n# citation = 9\n", "", "#citation=2\n"]
    vocab = spacy.blank("xx").vocab
    docs = list(read_docs(vocab, write("".join(own + rows for own in comments))))
    expected = [{"citation": "1.1", "note": "a = b"}, {}, {"citation": "2"}]
    assert list(map(sentence_comments, docs)) == expected

    stored = DocBin(docs=[Doc.from_docs(docs)], store_user_data=True)
    (joined,) = stored.get_docs(vocab)
    assert [sentence_comments(sentence[1:]) for sentence in joined.sents] == expected

    with docs[0].retokenize() as retokenizer:
        retokenizer.merge(docs[0][:])
    assert sentence_comments(docs[0]) == sentence_comments(Doc(vocab)) == {}


def test_a_multiword_tokens_own_pieces_are_not_parted(write):
    lines = conllu([0, 1, 1, 1], ["virum", "que", "zu", "dem"]).split("\n")
    lines[2:2] = ["3-4\tzum" + "\t_" * 8]
    path = write("\n".join(["1-2\tvirumque" + "\t_" * 8, *lines]))
    (doc,) = read_docs(spacy.blank("xx").vocab, path)
    assert doc.text == "virumque zu dem "


def test_a_docs_text_is_that_of_a_real_sentence(treebank_path):
    docs = list(read_docs(spacy.blank("xx").vocab, treebank_path("la_circse", "test")))
    texts = [(doc.text.strip(), sentence_comments(doc)["text"]) for doc in docs]
    assert [text.split()[-1] for own, text in texts if own != text] == ["satin"]  # a contraction


def test_confidence_is_written_and_read(model, tmp_path):
    nlp = spacy.load(model, config={"components.nonproj_parser.confidence": True})
    path = tmp_path / "parsed.conllu"
    for doc in (nlp("Zyx the on boat who left."), nlp(next(read_docs(nlp.vocab, TEST)))):
        write_docs([doc], path)
        found = [token._.head_confidence for own in read_docs(nlp.vocab, path) for token in own]
        assert found == pytest.approx([token._.head_confidence for token in doc], abs=0.0005)


def test_confidence_in_a_file_stays_until_its_head_changes(write):
    path = write(conllu([0, 1, 1]).replace("_\n", "HeadConfidence=0.5\n"))
    (doc,) = read_docs(spacy.blank("xx").vocab, path)
    for token in doc:  # as in a Doc that format 6 stored
        token._.head_confidence = None
    doc[2].head = doc[1]
    write_docs([doc], path)
    assert ["=0.5" in row[9] for row in read_rows(path.read_text())[0]] == [
        True,
        True,
        False,
    ]
