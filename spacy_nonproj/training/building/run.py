"""Carrying out a build: download, train, score, describe and package."""

import json
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from spacy.cli.package import get_third_party_dependencies
from spacy.util import load_config, load_meta

from ...corpus.downloads.cache import DownloadError
from ...corpus.ud.choice import WITHHELD, cause_to_leave_out
from ...corpus.ud.contents import NoSentences
from ...corpus.ud.folder import RELEASE_TAG
from ...corpus.ud.server import NotThere
from ...errors import InputError
from ...formats.checksums import checksum_of, content_checksum
from ...formats.conll.reader import OnInvalid
from ...formats.conll.sentence import Sentence
from ...formats.output import open_output
from ...formats.ownership import own_folder
from ...formats.terminal import say
from ..config import transformer_block
from ..stages.loop import BEST
from ..stages.output import refuse_foreign_models
from ..stages.request import STAGES
from ..stages.start import train_pipeline
from .card import Card, is_card
from .letters import first_sentences, letters_in, shared_letters
from .licences import Credit, Terms, terms_of
from .plan import Plan, text_credit
from .scoring import TestScores, score_from_text
from .sets import Unpacked, describe_division, main_sets, sibling_set, unpack
from .web_text import download_text
from .wheel import package_name, write_wheel

CARD = "README.md"
NAME_SUFFIX = "_nonproj"
# A sibling that has less of its letters in common with the main treebank is in another script.
LEAST_SHARED = 0.85
CHECKSUM_LENGTH = 8


class Built(NamedTuple):
    """What a build has left, beside model-best and the card."""

    package: str
    wheel: Path
    result: TestScores
    terms: Terms


def build_pipeline(plan: Plan, output: Path) -> Built:
    """Do all that the plan says. Downloads and stages of training that are done are skipped."""
    options = plan.options
    on_invalid: OnInvalid = (lambda error: None) if options.skip_invalid else None
    with own_folder(output):
        refuse_foreign_models(output)
        older_card = _read_own_card(output / CARD)
        folder = output / STAGES / "treebanks"
        main = _get_main(plan, folder)
        sets = main_sets(main, on_invalid)
        sample = first_sentences(sets.train)
        siblings = _get_siblings(plan, folder, sample, on_invalid)
        downloaded = download_text(plan.texts, sample)
        if plan.texts and not downloaded:
            say("Warning: no raw text is to be had, so training goes on without. Try --text.")
        text = downloaded.paths if downloaded else options.text
        dev = options.dev or sets.dev
        training = replace(
            options,
            dev=dev,
            also=[*siblings, *options.also],
            text=text,
            exclude=[sets.test, *dict.fromkeys((sets.dev, dev)), *options.exclude],
        )
        train_pipeline(sets.train, output, training, is_for_build=True)

        say("Scoring the test set from plain text.")
        model = output / BEST
        result = score_from_text(
            model, sets.test, output / STAGES / "scores", on_invalid, options.gpu_id
        )
        credits = [_credit(plan, unpacked) for unpacked in (main, *siblings.values())]
        credits += [text_credit(downloaded.text)] if downloaded else []
        credits += plan.own_credits()
        terms = terms_of(credits)
        meta = _update_meta(model, main, credits, terms, result)
        card = Card(main.treebank, meta, sets, result, credits, terms)
        body = card.body()
        with open_output(output / CARD) as file:
            file.write((card.front_matter() + body).encode())
        wheel = write_wheel(model, body, output)
        for older in set(output.glob(f"{package_name(meta)}-*.whl")) - {wheel}:
            if older.name.encode() in older_card:
                older.unlink()
    return Built(package_name(meta), wheel, result, terms)


def _read_own_card(path: Path) -> bytes:
    """Return any card of an earlier build. Refuse a README that is none, such as a project's."""
    content = path.read_bytes() if path.is_file() else b""
    if path.exists() and not is_card(content):
        raise InputError(f"{path}: the model card would replace this. Choose another --output.")
    return content


def _get_main(plan: Plan, folder: Path) -> Unpacked:
    planned = plan.choice.treebank
    say(f"Getting {planned.repository}.")
    try:
        main = unpack(plan.source, planned, folder)
    except DownloadError as error:
        raise InputError(f"{error} --ud-source can name a mirror or a folder instead.") from None
    if not main.treebank.has_text:
        raise InputError(f"{planned.name}: {WITHHELD}, so there is nothing to learn from.")
    remark = describe_division(main.treebank)
    if remark and remark != describe_division(planned):
        say(f"In this release, {remark}")
    return main


def _get_siblings(
    plan: Plan, folder: Path, main: list[Sentence], on_invalid: OnInvalid
) -> dict[Path, Unpacked]:
    """Return the siblings that can be had and used, by the paths of their training sets.

    main: a sample of the main treebank.
    """
    letters = letters_in(main)
    siblings = {}
    for treebank in plan.choice.siblings:
        say(f"Getting {treebank.repository}.")
        try:
            sibling = unpack(plan.source, treebank, folder)
        except (NotThere, NoSentences) as error:
            say(f"Left out {treebank.name}: {error}")
            continue
        cause = cause_to_leave_out(sibling.treebank)
        if not cause:
            own = letters_in(first_sentences(sibling.path("train")))
            cause = (
                "it is in another script" if shared_letters(own, letters) < LEAST_SHARED else None
            )
        if cause:
            say(f"Left out {treebank.name}: {cause}.")
        else:
            siblings[sibling_set(sibling, on_invalid)] = sibling
    return siblings


def _credit(plan: Plan, unpacked: Unpacked) -> Credit:
    return plan.credit(unpacked.treebank, unpacked.metadata.get("Contributors", ""))


def _update_meta(
    model: Path, main: Unpacked, credits: list[Credit], terms: Terms, result: TestScores
) -> dict[str, Any]:
    """Give a pipeline's meta.json its name, version, licence, sources and test scores."""
    meta = load_meta(model / "meta.json")
    treebank = main.treebank
    name = treebank.name if meta["lang"] == "xx" else treebank.name.partition("_")[2]
    config = load_config(model / "config.cfg")
    others = get_third_party_dependencies(config, ["spacy-nonproj"])
    extra = "[teacher]" if transformer_block(config) else ""
    meta |= {
        "name": name + NAME_SUFFIX,
        "version": _version(model, credits[0].release),
        "description": f"A parser for {treebank.language.name}, from {treebank.repository}.",
        "license": terms.licence or "; ".join(sorted({credit.licence for credit in credits})),
        "sources": [credit.as_source() for credit in credits],
        "requirements": [f"spacy-nonproj{extra}>={version('spacy-nonproj')}", *others],
    }
    meta["nonproj"]["test scores"] = result.scores
    with open_output(model / "meta.json") as file:
        file.write(json.dumps(meta, indent=2).encode())
    return meta


def _version(model: Path, release: str) -> str:
    """Return the number of the UD release, and after it a checksum of the weights.

    pip does not install a wheel whose version it has already, so each model needs its own.
    """
    parts = sorted(path for path in model.iterdir() if path.name != "meta.json")
    checksum = checksum_of(list(map(content_checksum, parts)))[:CHECKSUM_LENGTH]
    number = release.removeprefix("r") if RELEASE_TAG.fullmatch(release) else "0.0"
    # The letter keeps pip from reading the checksum as a number, and dropping its first zeros.
    return f"{number}.0+m{checksum}"
