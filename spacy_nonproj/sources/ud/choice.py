"""From the name that the user gives to a treebank and its siblings."""

import difflib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ...errors import InputError, quoted
from . import catalogue
from .catalogue import Treebank, language_names, plain, treebank_names
from .folder import Folder
from .repositories import UdSource
from .server import GITHUB, Server

WITHHELD = "its words are withheld for copyright"
NO_DERIVATIVES = "its licence forbids sharing what is made from it"
# The treebank to take where a language's largest is not the best for ordinary text, and why.
PREFERRED = {
    "de_gsd": "it has news, reviews and Wikipedia, and the larger de_hdt has computer news alone",
    "en_ewt": "it is large, has five kinds of web text, and allows commercial use",
    "is_modern": "it is in today's Icelandic, and the larger is_icepahc goes back to 1150",
    "la_perseus": "it is classical verse and prose, and the larger ones are mostly later Latin",
    "no_bokmaal": "most Norwegian is written in Bokmål. For Nynorsk, ask for nn",
    "pt_bosque": "it is news from both Portugal and Brazil, with lemmas and features",
    "ro_rrt": "it is in standard Romanian, which the larger ro_nonstandard is not",
    "ru_syntagrus": "it is large, and has news, fiction and scholarly prose",
    "tr_boun": "it has running text of five kinds, not a dictionary's examples or translations",
    "zh_gsdsimp": "it is in simplified characters. For traditional ones, ask for zh_gsd",
}


class Choice(NamedTuple):
    """A treebank to train on.

    reason: why it was taken for its language, or None if the user named it.
    siblings: the language's other treebanks that have something to learn from.
    left_out: for each of the rest, a sentence that names it and says why.
    """

    treebank: Treebank
    reason: str | None
    siblings: list[Treebank]
    left_out: list[str]


def open_source(place: str | None, release: str | None) -> UdSource:
    """Return the source that `--ud-source` and `--release` name. A release may lack its r."""
    if release and release[0].isdigit() and "." in release:
        release = f"r{release}"
    place = place or GITHUB
    if place.lower().startswith(("http://", "https://")):
        return Server(place, release or catalogue.newest_release())
    if place.lower().startswith("file://"):
        place = url2pathname(urlsplit(place).path)
    return Folder(Path(place), release)


def choose(name: str, source: UdSource, with_siblings: bool) -> Choice:
    """Return the treebank of a name, or else the best that the source has in that language."""
    wanted = plain(name)
    known = _known_treebanks(source)
    named = next((t for t in known if wanted in treebank_names(t)), None)
    matching = [named] if named else [t for t in known if wanted in language_names(t)]
    if not matching:
        raise InputError(_describe_unknown(name, known))
    asked = {treebank.repository for treebank in matching}
    language = matching[0].language.name
    readable, faults = _describe_all(source, language)
    candidates = [t for t in readable if t.repository in asked]
    if not candidates:
        causes = [fault for repository, fault in faults.items() if repository in asked]
        raise InputError(
            " ".join(causes) or f"--ud-source has none of: {', '.join(sorted(asked))}."
        )
    treebank = max(candidates, key=_merit)
    others = [other for other in readable if other is not treebank]
    if not treebank.has_text:
        usable = ", ".join(other.name for other in others if other.has_text)
        raise InputError(
            f"{treebank.name}: {WITHHELD}, so there is nothing to learn from. Its README says how "
            "to restore them. Then give --ud-source a plain copy, with no .git in it."
            + (f" These have their words: {usable}." if usable else "")
        )
    reason = None if named else _reason(treebank, candidates, len(candidates) == len(matching))
    if not with_siblings:
        return Choice(treebank, reason, [], [])
    causes_of = {other.name: cause_to_leave_out(other) for other in others}
    return Choice(
        treebank,
        reason,
        [other for other in others if not causes_of[other.name]],
        [*(f"{n}: {cause}." for n, cause in causes_of.items() if cause), *faults.values()],
    )


def _known_treebanks(source: UdSource) -> list[Treebank]:
    """Return the table's treebanks, and any others that the source has."""
    known = dict(catalogue.treebanks())
    for repository in source.repositories():
        if repository not in known:
            with suppress(InputError):
                known[repository] = source.describe(repository)
    return list(known.values())


def _describe_all(source: UdSource, language: str) -> tuple[list[Treebank], dict[str, str]]:
    """Return the source's treebanks of a language, and the fault of each that cannot be read."""
    readable = []
    faults = {}
    for repository in source.repositories():
        if catalogue.language_name(repository) == language:
            try:
                readable.append(source.describe(repository))
            except InputError as error:
                faults[repository] = str(error)
    return readable, faults


def _describe_unknown(name: str, known: Iterable[Treebank]) -> str:
    """Return the message for a name that is neither a treebank's nor a language's."""
    names = {plain(n): n for t in known for n in (t.name, t.language.name)}
    wanted = plain(name)
    near = [n for n in names if wanted in n.split()] or difflib.get_close_matches(wanted, names)
    hint = f" Did you mean {' or '.join(names[n] for n in near)}?" if near else ""
    return (
        f"UD has no treebank or language {quoted(name)}.{hint} The command `treebanks` lists them."
    )


def _forbids_derivatives(treebank: Treebank) -> bool:
    return "-ND" in treebank.licence


def _merit(treebank: Treebank) -> tuple[bool, bool, bool, int]:
    """Return what the treebanks of a language are ranked by."""
    is_free = not _forbids_derivatives(treebank)
    return treebank.has_text, is_free, treebank.name in PREFERRED, treebank.training_tokens


def _reason(treebank: Treebank, candidates: list[Treebank], is_whole_language: bool) -> str:
    """Say why a treebank was taken for its language."""
    if len(candidates) == 1:
        return "it is the only one" + ("" if is_whole_language else " that --ud-source has")
    if treebank.name in PREFERRED:
        return PREFERRED[treebank.name]
    is_largest = all(treebank.training_tokens >= other.training_tokens for other in candidates)
    return "it has the most to learn from" + ("" if is_largest else ", of those that can be used")


def cause_to_leave_out(sibling: Treebank) -> str | None:
    """Return why a sibling cannot be learned from, or None if it can."""
    if not sibling.has_text:
        return WITHHELD
    if not sibling.train:
        return "it has no training set"
    return NO_DERIVATIVES if _forbids_derivatives(sibling) else None
