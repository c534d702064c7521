"""What layout, apparatus and file formats cost a model, on the text of any treebank's test set.

The score is LAS over the words that have letters. Words are aligned by their letters alone.
"""

import json
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape

from spacy.util import minibatch

from spacy_nonproj.display.tables import Table
from spacy_nonproj.formats.running_text.paragraphs import RAISED
from spacy_nonproj.sources.treebank import read_treebank
from spacy_nonproj.text.tokens import Token, sentence_tokens, text_of

from .measure import NONPROJ, python

N_SENTENCES = 300
PARAGRAPH_SENTENCES = 10
LONG_WORD = 6
LINE_LENGTH = 45
CLAUSE_ENDS = frozenset(",.，。،।")
OTHER_MARKS = {",": "،", ";": "·", ":": "·", "?": "؟", ".": "।"}
Paragraphs = list[list[Token]]


def is_word(token: Token) -> bool:
    return all(unicodedata.category(c)[0] in "LM" or c == " " for c in token.text)


def is_long(token: Token) -> bool:
    """A character of Chinese or Japanese counts as three letters."""
    width = sum(3 if unicodedata.east_asian_width(c) == "W" else 1 for c in token.text)
    return is_word(token) and width >= LONG_WORD


def cut(word: str, share: float) -> tuple[str, str]:
    """Cut a word near a share of its length, between two letters."""
    places = [i for i in range(1, len(word)) if word[i].isalpha() and word[i - 1] != " "]
    place = min(places or [len(word) - 1], key=lambda i: abs(i - share * len(word)))
    return word[:place], word[place:]


def plain(texts: Iterable[str]) -> str:
    return "".join(f"{text.rstrip()}\n\n" for text in texts)


def every(
    nth: int, is_chosen: Callable[[Token], bool], change: Callable[[str, int], str]
) -> Callable[[Paragraphs], str]:
    """`change` gets a token's text, and how many have been changed with this one."""

    def write(paragraphs: Paragraphs) -> str:
        numbers = count(1)

        def rewrite(token: Token) -> Token:
            if is_chosen(token) and (number := next(numbers)) % nth == 0:
                return token._replace(text=change(token.text, number // nth))
            return token

        return plain(text_of(map(rewrite, tokens)) for tokens in paragraphs)

    return write


def numbered_lines(gap: str) -> Callable[[Paragraphs], str]:
    """Lines end at a space, or anywhere in a text that has none."""

    def write(paragraphs: Paragraphs) -> str:
        numbers = count(1)
        texts = []
        for text in map(text_of, paragraphs):
            pattern = rf"(?=\S)(?:.{{1,{LINE_LENGTH}}}(?=\s|$)|.{{{LINE_LENGTH}}})"
            lines = zip(re.findall(pattern, text.rstrip()), numbers)
            texts.append("\n".join(x if n % 5 else f"{x}{gap}{n}" for x, n in lines))
        return plain(texts)

    return write


def as_json_lines(paragraphs: Paragraphs) -> str:
    records = ({"id": i, "text": text_of(tokens).rstrip()} for i, tokens in enumerate(paragraphs))
    return "".join(json.dumps(record) + "\n" for record in records)


def as_tei(paragraphs: Paragraphs) -> str:
    body = "".join(
        f'<p n="{n}">{escape(text_of(tokens[:5]))}<note>See the <hi>second</hi> edition.</note>'
        f"{escape(text_of(tokens[5:]))}</p>\n"
        for n, tokens in enumerate(paragraphs, 1)
    )
    header = "<teiHeader><title>A test set</title></teiHeader>"
    return (
        f'<TEI xmlns="http://www.tei-c.org/ns/1.0">{header}<text><body>{body}</body></text></TEI>'
    )


LAYOUTS: dict[str, Callable[[Paragraphs], str]] = {
    "as it is": lambda paragraphs: plain(map(text_of, paragraphs)),
    "line-end hyphens": every(4, is_long, lambda word, _: "{}-\n{}".format(*cut(word, 0.5))),
    "restored endings": every(6, is_long, lambda word, _: "{}[{}]".format(*cut(word, 0.7))),
    "supplied words": every(10, is_word, lambda word, _: f"<{word}>"),
    "numbers in brackets": every(
        2, lambda token: token.text in CLAUSE_ENDS, lambda mark, n: f"{mark} [{n}]"
    ),
    "raised numbers": every(12, is_word, lambda word, n: word + str(n % 9 + 1).translate(RAISED)),
    "line numbers": numbered_lines("    "),
    "line numbers after one space": numbered_lines(" "),
    "the marks of other scripts": every(
        1, lambda token: token.text in OTHER_MARKS, lambda mark, _: OTHER_MARKS[mark]
    ),
    "JSON Lines": as_json_lines,
    "TEI": as_tei,
}


def arcs(pairs: Iterable) -> Iterator[tuple]:
    """Yield each arc whose dependent has letters, with its two words known by their places."""
    n_letters = 0
    for sentence, tree in pairs:
        places = []
        for token in sentence_tokens(sentence):
            for piece in token.pieces:
                end = n_letters + sum(map(str.isalpha, piece))
                words = token.words if token.is_contraction else [piece]
                names = (i if end > n_letters else word for i, word in enumerate(words))
                places += [(n_letters, end, name) for name in names]
                n_letters = end
        for place, head, label in zip(places, tree.heads, tree.labels):
            if place[0] < place[1]:
                yield place, head and places[head - 1], label.partition(":")[0]


def main(test: str, *models: str) -> Table:
    pairs = list(islice(read_treebank(Path(test)), N_SENTENCES))
    gold = set(arcs(pairs))
    sentences = (sentence_tokens(sentence) for sentence, _ in pairs)
    paragraphs = [sum(batch, []) for batch in minibatch(sentences, PARAGRAPH_SENTENCES)]
    rows: list[list] = [[name] for name in LAYOUTS]
    with TemporaryDirectory() as folder:
        texts = Path(folder, "texts")
        texts.mkdir()
        for number, write in enumerate(LAYOUTS.values()):
            (texts / f"{number}.txt").write_text(write(paragraphs), encoding="utf-8")
        for model in models:
            for options in ([], ["--as-written"]):
                python(*NONPROJ, "parse", model, texts, "--output", Path(folder, "out"), *options)
                for number, row in enumerate(rows):
                    found = set(arcs(read_treebank(Path(folder, "out", f"{number}.conllu"))))
                    row.append(200 * len(gold & found) / (len(gold) + len(found)))
    columns = [name for model in models for name in (model, "--as-written")]
    return Table(Path(test).name, ["the text", *columns], rows)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
