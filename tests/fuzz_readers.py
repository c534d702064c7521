"""Fuzzes the readers and the tokenizer with atheris. Any exception but InputError is a finding."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris
from spacy.attrs import IS_SPACE
from spacy.vocab import Vocab

with atheris.instrument_imports(include=["spacy_nonproj"]):
    from spacy_nonproj.errors import InputError
    from spacy_nonproj.files.input import TextFile
    from spacy_nonproj.formats.conll.multiword import merge_multiword_tokens
    from spacy_nonproj.formats.conll.reader import read_trees
    from spacy_nonproj.formats.lexicon_table import read_lexicon
    from spacy_nonproj.formats.running_text.passages import TextOptions
    from spacy_nonproj.formats.running_text.readers import read_any_format
    from spacy_nonproj.model.lexicon.lexicon import Lexicon
    from spacy_nonproj.model.tasks import Tags
    from spacy_nonproj.pipeline.docs.from_doc import from_doc
    from spacy_nonproj.pipeline.docs.to_doc import to_doc
    from spacy_nonproj.pipeline.tokenizer import Tokenizer
    from spacy_nonproj.text.tokenizer.splitter import Splitter
    from spacy_nonproj.text.tokens import Token

PATH = Path(tempfile.mkdtemp(), "input")
SEED = (
    "# sent_id = 1\n# text = ab c\n1-2\tab\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "1\ta\ta\tX\tx\tA=b|C=d\t3\tx\t_\t_\n"
    "2\tb\t_\tNN\t_\tP|Q\t0\tPred\t0\ty\n2.1\te\t_\t_\t_\t_\t_\t_\t1:x\t_\n3\tc\t_\t_\t_\t_\t2\t_\t_\t_\n\n"
)
SEEDS = [SEED, "# global.columns = FORM HEAD DEPREL\na\t0\troot\n\n", '"1"\t"a"\t_\t_\t_\t_\r\n']
SEEDS += [
    '{"id": 1, "text": "[1] a-\\nb <c>\\n\\n2 D² e.org :)"}\n',
    '<TEI><body><l n="1">a<lb break="no"/>b<app><lem>c</lem></app>&mdash;</l></body></TEI>',
    '<html><meta charset="latin-2"><p>a<sup>1</sup><script>b</script>',
    "form\tlemma\na\tb\tNOUN\tA=b|C=d\n",
    "1\tA b.\n2\tC d.\n",
]


TOKENS = [
    Token("do", True, ("de", "o")),
    Token("ab", True, ("a", "b")),
    Token("c d", False, ("c d",)),
]
TOKENIZER = Tokenizer(Vocab())
TOKENIZER.core.splitter = Splitter.learn([[*TOKENS, Token(".", True, (".",))]] * 20, "la")
TOKENIZER.add_special_case("a.b", [{"ORTH": "a."}, {"ORTH": "b"}])


def tokenize(text):
    TOKENIZER.vocab = Vocab(lex_attr_getters={IS_SPACE: str.isspace})
    doc = TOKENIZER(text)
    assert doc.text == text
    list(from_doc(doc))


def read(data):
    tokenize(data.decode(errors="ignore"))
    PATH.write_bytes(data)
    with suppress(InputError):
        list(read_any_format(TextFile(PATH), TextOptions()))
    with suppress(InputError):
        Lexicon(read_lexicon(PATH), TOKENIZER.core.splitter.spelling, Tags())
    with suppress(InputError):
        for pair in read_trees(PATH, on_invalid=lambda error: None):
            if pair[0].words:
                to_doc(Vocab(), [merge_multiword_tokens(*pair)])
                (copy,) = from_doc(to_doc(Vocab(), [pair], keep_source=True))
                assert str(copy) == str(pair[0])


if __name__ == "__main__":
    for number, seed in enumerate(SEEDS):
        for encoding in ("utf-8", "utf-16"):
            Path(sys.argv[1], f"seed-{number}-{encoding}").write_bytes(seed.encode(encoding))
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
