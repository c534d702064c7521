"""The plan of a build, as the user sees it first."""

from ..building.build_plan import Plan, spacy_language, text_credit
from ..building.licences import Credit, terms_of
from ..building.sets import describe_division
from ..building.web_text import words_to_download
from ..files.terminal import printable
from .tables import Table, rounded

MEGABYTE = 10**6
HEADER = ("source", "used as", "size", "licence", "download")


def describe_plan(plan: Plan) -> str:
    """Return the choice of treebank, the sources, their terms, and the size of the download."""
    choice = plan.choice
    treebank = choice.treebank
    heading = f"{treebank.language.name}, from {treebank.name}"
    opening = [f"{heading}: {choice.reason}." if choice.reason else f"{heading}."]
    opening.append(describe_division(treebank))
    if plan.config["nlp"]["lang"] == spacy_language(treebank) == "xx":
        opening.append(f"spaCy lacks {treebank.language.name}, so the pipeline's language is xx.")

    # Each source's credit, its size, and the bytes to download.
    sources: list[tuple[Credit, str, int]] = [
        (
            plan.credit(each),
            f"{rounded(plan.tokens_of(each)):,} tokens",
            plan.source.bytes_to_download(each.repository),
        )
        for each in plan.treebanks
    ]
    for text in plan.texts[:1]:
        size = f"{rounded(words_to_download(text)):,} words{'' if text.n_words else ' at most'}"
        sources.append((text_credit(text), size, plan.text_bytes()))
    sources += [(credit, "", 0) for credit in plan.own_credits()]
    rows = [
        [f"{c.name} {c.release or c.commit[:7]}", c.role, size, c.licence, _megabytes(n_bytes)]
        for c, size, n_bytes in sources
    ]

    notes = [f"Left out {sentence}" for sentence in choice.left_out]
    notes += [f"If that text cannot be had: {t.title} ({t.licence})." for t in plan.texts[1:]]
    if plan.no_text_cause:
        notes.append(f"No raw text: {plan.no_text_cause}.")
    terms = terms_of([credit for credit, _, _ in sources])
    if terms.licence:
        notes.append(f"The model will be under {terms.licence}.")
    notes += [*terms.duties, *(f"Warning: {warning}" for warning in terms.warnings)]
    total = sum(n_bytes for _, _, n_bytes in sources)
    download = f"about {_megabytes(total)}" if total else "nothing"
    notes.append(f"To download: {download}.")
    return f"{_lines(opening)}\n{Table('', HEADER, rows)}\n{_lines(notes)}"


def _megabytes(n_bytes: int) -> str:
    return f"{max(0.1, n_bytes / MEGABYTE):,.1f} MB" if n_bytes else "none"


def _lines(lines: list[str]) -> str:
    return "".join(f"{printable(line)}\n" for line in lines if line)
