"""Writes the tables of treebanks and languages in spacy_nonproj/sources/ud, for a UD release.

Usage: python scripts/write_catalogue.py TAG AUTOMATION FINEWEB [UD_SOURCE]

AUTOMATION is a clone of UniversalDependencies/docs-automation, and FINEWEB one of
huggingface/fineweb-2. UD_SOURCE is as for `build`. By default every treebank is downloaded.
"""

import csv
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import srsly

from spacy_nonproj.errors import InputError
from spacy_nonproj.files.output import open_output
from spacy_nonproj.files.terminal import progress_bar
from spacy_nonproj.sources.ud import catalogue
from spacy_nonproj.sources.ud.choice import open_source
from spacy_nonproj.sources.ud.repositories import Files, describe

# Where UD has the code of a group of languages, FineWeb-2 has those of the written standards.
FINEWEB_CODES = {
    "ara": ["arb"],
    "aze": ["azj"],
    "est": ["ekk"],
    "lav": ["lvs"],
    "nep": ["npi"],
    "nor": ["nob", "nno"],
    "ori": ["ory"],
    "pst": ["pbt"],
    "sqi": ["als"],
    "tgl": ["fil"],
    "uzb": ["uzn"],
    "yid": ["ydd"],
    "zza": ["diq"],
}
Row = Sequence[object]


def language_rows(names: Iterable[str], automation: Path, fineweb: Path) -> list[Row]:
    """Return each language's codes, and FineWeb-2's subsets in a script that UD has it in."""
    known = srsly.read_yaml(automation / "codes_and_flags.yaml")
    with open(fineweb / "fineweb2-language-distribution.csv", encoding="utf-8") as file:
        listed = [row for row in csv.DictReader(file) if row["split"] == "train"]
    sizes = {row["subset"]: row["words"] for row in listed if row["words"].isdigit()}
    rows: list[Row] = []
    for name in names:
        language = known[name]
        codes = FINEWEB_CODES.get(language["iso3"], [language["iso3"]])
        subsets = [f"{code}_{script}" for code in codes for script in language["scripts"]]
        found = " ".join(f"{subset}={sizes[subset]}" for subset in subsets if subset in sizes)
        rows.append([name, language["lcode"], language["iso3"], found or "_"])
    return rows


def treebank_row(repository: str, files: Files) -> Row:
    """Return a treebank's row, from its files."""
    facts = describe(repository, files)
    sizes = (facts.train, facts.dev, facts.test, facts.test_tokens)
    return [repository, facts.licence, "yes" if facts.has_text else "no", *sizes]


def write_table(path: Path, tag: str, header: Row, rows: Iterable[Row]) -> None:
    lines = [f"# {tag}", *("\t".join(map(str, row)) for row in (header, *rows))]
    with open_output(path) as file:
        file.write("".join(line + "\n" for line in lines).encode())


def main(tag: str, automation: Path, fineweb: Path, place: str | None, folder: Path) -> None:
    releases = json.loads((automation / "valdan/releases.json").read_bytes())["releases"]
    if tag.removeprefix("r") not in releases:
        raise InputError(f"{automation}: this knows no release {tag}.")
    repositories = sorted(releases[tag.removeprefix("r")]["treebanks"])
    names = sorted(set(map(catalogue.language_name, repositories)))
    languages = language_rows(names, automation, fineweb)
    source = open_source(place, tag)
    counted = progress_bar(repositories, "treebanks")
    treebanks = [treebank_row(name, source.files(name)) for name in counted]
    write_table(folder / "languages.tsv", tag, catalogue.LANGUAGE_COLUMNS, languages)
    write_table(folder / "treebanks.tsv", tag, catalogue.TREEBANK_COLUMNS, treebanks)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    tag, automation, fineweb, *place = sys.argv[1:]
    tables = Path(__file__).parent.parent / "spacy_nonproj/sources/ud"
    try:
        main(tag, Path(automation), Path(fineweb), place[0] if place else None, tables)
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
