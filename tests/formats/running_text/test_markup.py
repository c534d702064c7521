"""The reading text of TEI and HTML."""

import json
import re

import pytest

from spacy_nonproj.api import InputError
from spacy_nonproj.files.input import TextFile
from spacy_nonproj.formats.chunks import CHUNK_SIZE
from spacy_nonproj.formats.running_text.passages import TextOptions
from spacy_nonproj.formats.running_text.readers import read_any_format


def tei(body, prologue=""):
    return (
        f'{prologue}<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><p>Header</p></teiHeader>'
        f"<text><front><p>Preface</p></front><body>{body}</body></text></TEI>"
    )


@pytest.fixture
def passages(write):
    def read(content):
        chunks = read_any_format(TextFile(write(content, "input.txt")), TextOptions())
        return [passage for chunk in chunks for passage in chunk.passages]

    return read


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p>a <note>b <hi>c</hi></note>d<note>e</note>,\n   f</p>", ["a d, f"]),
        ("<p>Se⸗\n nat und Se⸗<lb break='no'/>nat</p>", ["Se⸗\nnat und Senat"]),
        ("<head>A</head><p>b</p><p>c</p>", ["A", "b", "c"]),
        (
            "<p>se-\n <lb break='no'/> na<pb/>tus<lb/>et sena-\n  tum</p>",
            ["senatus\net sena-\ntum"],
        ),
        ("<p>a <choice> <sic>b</sic> <corr>c</corr> </choice>, <sic>d</sic></p>", ["a c, d"]),
        ("<p><choice><orig>b</orig><reg>c</reg></choice> <supplied>d</supplied></p>", ["c d"]),
        ("<p>a <app><rdg>b</rdg><lem>c <note>x</note>d</lem></app></p>", ["a c d"]),
        ("<p>a <app><rdg>b</rdg><rdg>c</rdg></app> <app loc='1'><lem>a</lem></app></p>", ["a b"]),
        ("<p>a<subst> <del>b</del> <add>c</add> </subst> <surplus>d</surplus></p>", ["ac"]),
        ("<p>a <del>b</del> <del rend='erasure'>c</del><gap><desc>x</desc></gap>d</p>", ["a c d"]),
        ("<ab><expan><abbr>Im<am>p</am>p</abbr><ex>erator</ex></expan></ab>", ["Imperator"]),
        ("<p><expan><abbr>P.</abbr><ex>Publius</ex></expan></p>", ["Publius"]),
        ("<p><abbr><expan><ex>Marcus</ex></expan>M.</abbr> <abbr>Q.</abbr></p>", ["Marcus Q."]),
        ("<p>a<ref target='#n1'>1</ref> <ref target='#x'>Roma</ref></p>", ["a Roma"]),
        ("<p>a<hi rend='sup'>12</hi> <w join='right'>b</w>\n<pc>.</pc></p>", ["a¹² b."]),
        ("<sp><speaker>A</speaker><l>b</l> <l>c</l></sp>", ["A", "b\nc"]),
        ("<div><p>a,</p></div><div><p>b.</p><p>c,</p><p>D</p></div>", ["a,\nb.", "c,", "D"]),
        ("<lg><l>a</l></lg><lg><l>b.</l></lg><lg><l>c</l></lg>", ["a\nb.", "c"]),
        ("<div type='translation'><p>a</p></div>", ["a"]),
        (
            "<div type='edition'><ab>a</ab></div><div type='apparatus'><p>b</p></div>"
            "<div type='translation'><p>c</p></div>",
            ["a"],
        ),
        ("<p>a&mdash;b &amp; &#99; <![CDATA[<d>]]><!-- e --></p>", ["a—b & c <d>"]),
        ("<p>a<note/>b,<bibl>x</bibl>c (<note/>d<note/>) e<del>x</del>f</p>", ["a b, c (d) ef"]),
        ("<p>se<pb break='no'/><fw>2</fw>nat<milestone/>us a<space/>b</p>", ["senat us a b"]),
        (
            "<p><w>a</w><w>b<w>c</w></w><pc>,</pc><w part='I'>d</w><w part='F'>e</w></p>",
            ["a bc, de"],
        ),
        ("<p><w>他</w><w>来</w> <forename>A</forename><surname>B</surname></p>", ["他来 A B"]),
        (
            "<p>a <formula>x^2</formula><binaryObject>QQ</binaryObject><fs><f>n</f></fs>b</p>",
            ["a b"],
        ),
        ("<p><expan><abbr>Cn.</abbr><ex>Gnaeus</ex></expan></p>", ["Gnaeus"]),
        ("<p><expan><abbr>cos.</abbr><ex>consul</ex></expan></p>", ["consul"]),
        ("<p><expan><abbr>malu's</abbr><ex>malus es</ex></expan></p>", ["malus es"]),
        ("<p><expan><abbr>L.</abbr><ex>ucium</ex></expan></p>", ["Lucium"]),
        ("<p><expan><abbr>con</abbr><ex>cordia</ex></expan></p>", ["concordia"]),
        ("<p>a <ref target='#y9'>9</ref> b <ref target='#fn2'>2</ref> c</p>", ["a 9 b c"]),
        ("<u><seg>A b</seg> <seg>C</seg></u><p><seg>d</seg> <seg>e</seg></p>", ["A b", "C", "d e"]),
        ("<div n='1' subtype='diplomatic'><p>A</p></div><div n='2'><p>B</p></div>", ["A", "B"]),
        ("<div><p>A</p></div><div subtype='diplomatic'><p>B</p></div>", ["A", "B"]),
        ("<p>a<note><xi:include href='n.xml'/></note></p>", ["a"]),
    ],
)
def test_the_reading_text(passages, body, expected):
    assert [passage.text for passage in passages(tei(body))] == [f"{x}\n\n" for x in expected]


def test_citations_come_from_the_enclosing_elements_and_offsets_run_on(passages):
    lines = "<l n='14'>a b</l><l n='15'>c.</l>"
    body = (
        f"<div type='edition' n='urn:cts:x'><div n='1'><div n='2'>{lines}</div><p>D</p></div></div>"
    )
    found = passages(tei(body))
    assert [passage.citations for passage in found] == [((0, "1.2.14"), (4, "1.2.15")), ((0, "1"),)]
    assert [passage.offset for passage in found] == [0, len(found[0].text)]


def test_the_text_is_in_nfc_and_citations_keep_their_places(passages):
    lines = "<l n='1'>e\u0301 a<hi>&#x304;</hi></l><l n='2'>\u1f77 \u0958</l><l n='3'>b</l>"
    first, second = passages(tei(f"<lg>{lines}</lg><p>C</p>"))
    assert first.text == "\xe9 \u0101\n\u03af \u0915\u093c\nb\n\n"
    assert first.citations == ((0, "1"), (4, "2"), (9, "3")) and second.offset == len(first.text)
    assert [p.text for p in passages("<html><body><p>e&#x301;</p></body></html>")] == ["\xe9\n\n"]


def test_each_text_of_a_corpus_is_a_document(passages):
    texts = "".join(tei("<p>a</p><p>b</p>").replace("<TEI", f"<TEI xml:id='{x}'") for x in "xy")
    found = passages(f"<teiCorpus>{texts}</teiCorpus>")
    assert [(x.document, x.offset) for x in found] == [("x", 0), (None, 3), ("y", 0), (None, 3)]
    assert len({passage.name for passage in found}) == 4


def test_a_declared_encoding_and_blank_lines_before_it_make_no_difference(passages):
    text = tei("<p>tűz</p>", '\r\n\r\n<?xml version="1.0" encoding="ISO-8859-2"?>')
    for encoding in ("iso-8859-2", "utf-8", "utf-16"):
        assert passages(text.encode(encoding))[0].text == "tűz\n\n"


def test_a_huge_paragraph_on_one_line_comes_in_parts(passages):
    found = passages(tei("".join(f"<l n='{n}'>arma virumque {n}</l>" for n in range(60_000))))
    assert len(found) > 3 and max(len(passage.text) for passage in found) <= CHUNK_SIZE + 2
    assert [passage.starts_paragraph for passage in found] == [True] + [False] * (len(found) - 1)
    for passage in found:
        assert [name for offset, name in passage.citations if offset == 0][-1] == (
            passage.text.split()[2]
        )


def test_no_external_entity_is_read(passages, write):
    secret = write("secret", "secret.txt").as_uri()
    prologue = f'<!DOCTYPE TEI SYSTEM "{secret}" [<!ENTITY x SYSTEM "{secret}"><!ENTITY y "b">]>'
    assert passages(tei("<p>a &y;<note>&x;</note></p>", prologue))[0].text == "a b\n\n"
    with pytest.raises(InputError, match="line 1: .*external entity, which is never fetched"):
        passages(tei("<p>&x;</p>", prologue))


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tei("<p>&e10;</p>", f'<!DOCTYPE TEI [<!ENTITY e0 "{"ha " * 30}">{LAUGHS}]>'), "expand"),
        (tei("<p>\n\n<hi>a</p>"), "line 3: this XML cannot be read: mismatched tag"),
        (tei("<p>a</p>")[:-9], "line 1: this XML cannot be read"),
        (tei("<p>&unheardof;</p>"), "&unheardof; is not declared"),
        (tei("<app><lem>" * 200), "nested more than"),
        ("<TEI><teiHeader/></TEI>", "no TEI <body>"),
        (tei("<p>a</p>\n<xi:include href='two.xml'/>"), "line 2: .*two.xml, by an XInclude"),
        (f"<teiCorpus>{tei('<p>a</p>')}<xi:include href='b.xml'/></teiCorpus>", "b.xml"),
        ("<html>\n<p>tűz".encode("cp1250"), "line 2: this is not UTF-8"),
        (b"<meta charset=Shift_JIS>\n<p>\x81 a</p>", "line 2: this is not SHIFT_JIS"),
        ('<?xml version="1.0"?>\n<mediawiki><page>a</page></mediawiki>', "root <mediawiki>"),
        ('[\n  {\n    "text": "a"}]', "JSON, but not JSON Lines"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_named(passages, content, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        passages(content)


def test_html_is_read_as_its_text(passages):
    page = (
        "<!doctype html><html><title>T</title><style>p {}</style><nav><ul><li>Home</ul></nav>"
        "<h1>A &amp; b</h1><p>c <b>d</b>e<sup>1</sup><br>f<script>if (a<b) x()</script><p>g &eacute"
    )
    assert [x.text for x in passages(page)] == ["A & b\n\n", "c de¹\nf\n\n", "g é\n\n"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<div><nav>Home</div><p>A</p>", ["A"]),
        ("<nav><a>Home</a><ul><li>Up</ul><h1>A</h1>b", ["A", "b"]),
        (
            "<nav><h2>Menu</h2></nav><form><label>Name</label><p>A<button>Go</button>b</form>",
            ["A b"],
        ),
        ("<p hidden>x<p style='color:red; display: none'>y<dialog>z</dialog><p>A", ["A"]),
        ("<p><ruby>A<rp>(</rp><rt>x<rp>)</ruby>b<img src=x>c", ["Ab c"]),
        ("A<br>b<br> <br>C<pre>D\ne\n\nF</pre>", ["A\nb", "C", "D\ne", "F"]),
        ("<title/><script src='x'/><p>A</p><script/>x()</script>", ["A"]),
        ("<div><nav><div><a>Home</a> <a>Up</a></div></div><p>A", ["A"]),
        ("<div>" * 20_000 + "A", ["A"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_page_gives_all_its_text_and_only_that(passages, body, expected):
    assert [x.text for x in passages(f"<!DOCTYPE html>{body}")] == [f"{x}\n\n" for x in expected]


@pytest.mark.parametrize(
    ("declared", "encoding", "text"),
    [
        ("iso-8859-1", "cp1252", "“vale”"),
        ("us-ascii", "cp1252", "“vale”"),
        ("gb2312", "gb18030", "朱镕基"),
        ("Shift_JIS", "cp932", "①髙橋"),
        ("iso-2022-jp", "iso-2022-jp", "日本"),
        ("iso-8859-2", "utf-8", "tűz"),
        ("iso-8859-2", "utf-16", "tűz"),
    ],
)
def test_a_pages_encoding_means_what_it_does_in_a_browser(passages, declared, encoding, text):
    page = f"<html><!-- {'x' * 3000} --><meta charset='{declared}'><p>{text}</p></html>"
    assert [x.text for x in passages(page.encode(encoding))] == [f"{text}\n\n"]


def test_a_stray_byte_matters_only_in_a_pages_text(passages):
    assert passages(b"<html><meta charset=utf8><style>/* \xe4 */</style><p>A")[0].text == "A\n\n"


def test_the_shared_cases_of_markup(data, run, latin_model, write):
    if not (path := data / "text-cases/markup.jsonl").exists():
        pytest.skip("There is no text-cases/markup.jsonl")
    for case in map(json.loads, path.read_text("utf-8").splitlines()):
        file = write(case["source"].encode(case.get("encoding", "utf-8")), f"a{case['suffix']}")
        result = run("parse", latin_model, file, status=int("refused" in case))
        assert case.get("refused", "") in result.stderr, case["case"]
        assert re.findall("# text = (.*)", result.stdout) == case["sentences"], case["case"]


@pytest.mark.parametrize(
    "text",
    [
        '<p align="center">A</p>\nRex venit.',
        "<b>Rex</b> venit.",
        "<castra> capit.",
        "<P.> Rex <et> dux.",
        '{"Rex" dixit} hoc.',
    ],
)
def test_text_that_only_begins_like_markup_is_plain(passages, text):
    assert [passage.text for passage in passages(text)] == [text]


@pytest.mark.parametrize(
    ("versions", "expected"),
    [
        ({"primary": "Dis Manibus", "simple-lemmatized": "Dis"}, "Dis Manibus"),
        ({"diplomatic": "DM", "transcription": "Dis", "transcription_segmented": "D"}, "Dis"),
        ({"transcription": "", "diplomatic": "DM", "transcription_segmented": "D"}, "DM"),
        ({"diplomatic": "DM"}, "DM"),
        ({"shield": "Dis", "base": "Manibus"}, "Dis Manibus"),
    ],
)
def test_an_inscription_in_several_versions_is_read_once(passages, versions, expected):
    body = "".join(
        f'<div type="edition" subtype="{subtype}"><ab>{text}</ab></div>'
        for subtype, text in versions.items()
    )
    found = passages(tei(f'{body}<div type="translation"><p>To the shades</p></div>'))
    assert " ".join(passage.text.strip() for passage in found) == expected
