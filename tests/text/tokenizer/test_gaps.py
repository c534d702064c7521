"""The tokenizer's classifier of gaps."""

from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.text.tokenizer.splitter import Splitter
from spacy_nonproj.text.tokens import sentence_tokens, text_of


def test_a_text_is_split_as_if_no_other_had_been_before_it(treebank_path):
    train, test = (
        [sentence_tokens(sentence) for sentence, _ in read_treebank(treebank_path("la_perseus", x))]
        for x in ("train", "test")
    )
    used = Splitter.learn(train[:300], "la")
    texts = list(map(text_of, test))
    # The same words, in another case and after other letters.
    others = [other for x in texts for other in (x.upper(), x.title(), x.replace(" ", " ("))]
    for text in [*others, *texts]:
        used.classifier.split(text)
    n_pieces = 0
    for text in texts[::10] + others[::29]:
        spans = used.classifier.split(text)
        assert spans == Splitter.restore(*used.state()).classifier.split(text)
        n_pieces += sum(span.is_piece for span in spans)
    assert n_pieces > 10
