"""What the licences of a model's sources mean for the model.

It takes the careful view, that a model is an adaptation of all that it has learned from.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..sources.ud.repositories import UNKNOWN_LICENCE

CREATIVE_COMMONS = re.compile(r"CC BY(-NC)?(-SA|-ND)? (\d\.\d)")
GPL = "GNU GPL 3.0"
OTHER_SHARE_ALIKE = (GPL, "LGPL-LR")
# These ask for credit at most. A model that has no stricter source is under the last.
PERMISSIVE = ("PD", "Public domain", "CC0 1.0", "C-UDA 1.0", "ODC-By 1.0", "CC BY 4.0")
# Some treebanks' READMEs set stricter terms than the licence that they declare to UD.
STRICTER_TERMS = {
    "UD_German-HDT": "its text may be distributed for academic use only",
    "UD_Macedonian-MTB": "its README puts it under CC BY-NC 4.0",
}
# The licences of UD and of the raw text that the Hub has an identifier for.
HUB_IDS = {
    **{
        name: name.lower().replace(" ", "-")
        for kind in ("BY", "BY-SA", "BY-NC", "BY-NC-SA", "BY-NC-ND")
        for name in (f"CC {kind} 3.0", f"CC {kind} 4.0")
    },
    GPL: "gpl-3.0",
    "LGPL-LR": "lgpl-lr",
}


class Credit(NamedTuple):
    """Something that a model has learned from. What is not known is empty.

    role: as in the `sources` of a pipeline's meta.json, such as "treebank" or "text".
    release, commit: the state in which it was read.
    dataset: its name on the Hugging Face Hub.
    """

    name: str
    role: str
    licence: str = UNKNOWN_LICENCE
    author: str = ""
    url: str = ""
    release: str = ""
    commit: str = ""
    dataset: str = ""

    def as_source(self) -> dict[str, str]:
        """Return it as an item for the `sources` of a pipeline's meta.json."""
        fields = self._asdict()
        fields["license"] = fields.pop("licence")
        return {key: value for key, value in fields.items() if value}


class Terms(NamedTuple):
    """The terms on which a model may be used and shared.

    licence: one that meets those of all the sources whose licence is known, or None if none does.
    duties: what the licences ask, and `warnings` where they conflict, as sentences.
    """

    licence: str | None
    duties: list[str]
    warnings: list[str]


def terms_of(credits: Sequence[Credit]) -> Terms:
    """Work out a model's terms from its sources."""
    non_commercial = [c for c in credits if "-NC" in _kind(c.licence)]
    no_derivatives = [c for c in credits if "-ND" in _kind(c.licence)]
    share_alike = [c for c in credits if _is_share_alike(c.licence)]
    unknown = [c for c in credits if not _is_known(c.licence)]
    restricted = [credit.name for credit in credits if credit.name in STRICTER_TERMS]
    duties = ["Whoever shares the model must credit its sources."]
    if non_commercial:
        duties.append(f"It is not for commercial use, because of {_listed(non_commercial)}.")
    if share_alike:
        duties.append(f"It must be shared on the same terms as {_listed(share_alike)}.")
    if unknown:
        names = ", ".join(credit.name for credit in unknown)
        duties.append(f"The terms of these are not known here, and may apply too: {names}.")
    duties.append(
        "Only the licence that each source declares was checked. That may cover just its "
        "annotation, so read its own terms for the text."
    )

    warnings = [
        f"{name} is not for commercial use, whatever licence it declares: {STRICTER_TERMS[name]}."
        for name in restricted
    ]
    if no_derivatives:
        warnings.append(
            f"The licence of {_listed(no_derivatives)} forbids sharing what is made from it. Keep "
            "the model to yourself, or ask the authors."
        )
    licence = _common_licence([c.licence for c in share_alike], bool(non_commercial))
    if licence is None:
        others = [credit for credit in non_commercial if credit not in share_alike]
        warnings.append(
            f"These licences conflict: {_listed(share_alike + others)}. A share-alike licence "
            "allows no other terms, so no licence for the model meets them all. Before you share "
            "it, ask the authors, or build it from fewer sources, with --no-also or --no-text."
        )
    return Terms(None if warnings or len(unknown) == len(credits) else licence, duties, warnings)


def licence_url(licence: str) -> str | None:
    """Return the address of a Creative Commons licence, or None for any other."""
    if found := CREATIVE_COMMONS.fullmatch(licence):
        return f"https://creativecommons.org/licenses/{_kind(licence)[3:].lower()}/{found[3]}/"
    return None


def _kind(licence: str) -> str:
    """Return a Creative Commons licence without its version, and any other as it is."""
    return licence.rpartition(" ")[0] if CREATIVE_COMMONS.fullmatch(licence) else licence


def _is_known(licence: str) -> bool:
    return bool(CREATIVE_COMMONS.fullmatch(licence)) or licence in PERMISSIVE + OTHER_SHARE_ALIKE


def _is_share_alike(licence: str) -> bool:
    return _is_known(licence) and (licence in OTHER_SHARE_ALIKE or "-SA" in licence)


def _common_licence(share_alike: list[str], is_non_commercial: bool) -> str | None:
    """Return the licence that all the share-alike ones allow an adaptation to be under."""
    if not share_alike:
        return "CC BY-NC 4.0" if is_non_commercial else PERMISSIVE[-1]
    kinds = set(map(_kind, share_alike))
    # Creative Commons allows a later version of the same licence, and after BY-SA 4.0 the GPL.
    licence = GPL if kinds == {GPL, "CC BY-SA"} else max(share_alike) if len(kinds) == 1 else None
    return licence if licence and is_non_commercial == ("-NC" in licence) else None


def _listed(credits: Sequence[Credit]) -> str:
    """Return the names of some sources, grouped by licence."""
    names: dict[str, list[str]] = {}
    for credit in credits:
        names.setdefault(credit.licence, []).append(credit.name)
    return "; ".join(f"{', '.join(own)} ({licence})" for licence, own in names.items())
