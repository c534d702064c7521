"""Carrying out a build: the downloads, and then its stages."""

from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..files.locks import own_folder
from ..files.terminal import say
from ..formats.conll.reader import OnInvalid
from ..formats.conll.sentence import Sentence
from ..sources.cache import DownloadError
from ..sources.ud.choice import WITHHELD, cause_to_leave_out
from ..sources.ud.repositories import NoSentences
from ..sources.ud.server import NotThere
from ..training.run import open_run
from ..training.stages.model_folders import refuse_foreign_models
from ..training.stages.stage import STAGES, do_stages
from .build_plan import Plan, text_credit
from .build_stages import build_stages, read_own_card
from .letters import first_sentences, letters_in, shared_letters
from .licences import Credit, Terms, terms_of
from .sets import Unpacked, describe_division, main_sets, sibling_set, unpack
from .web_text import download_text

# A sibling that has less of its letters in common with the main treebank is in another script.
LEAST_SHARED = 0.85


def build_pipeline(plan: Plan) -> Terms:
    """Do all that the plan says, and return the model's terms. What is done already is skipped."""
    options = plan.options
    output = options.output
    on_invalid: OnInvalid = (lambda error: None) if options.skip_invalid else None
    with own_folder(output):
        refuse_foreign_models(output)
        read_own_card(output)
        folder = output / STAGES / "treebanks"
        main = _get_main(plan, folder)
        sets = main_sets(main, on_invalid)
        sample = first_sentences(sets.train)
        siblings = _get_siblings(plan, folder, sample, on_invalid)
        downloaded = download_text(plan.texts, sample)
        if plan.texts and not downloaded:
            say("Warning: no raw text is to be had, so training goes on without. Try --text.")
        dev = options.dev or sets.dev
        options = replace(
            options,
            treebank=sets.train,
            dev=dev,
            also=[*siblings, *options.also],
            text=downloaded.paths if downloaded else options.text,
            exclude=[sets.test, *dict.fromkeys((sets.dev, dev)), *options.exclude],
            encoding=options.encoding if options.text else None,  # All downloads are UTF-8.
        )
        options.check()
        credits = [_credit(plan, unpacked) for unpacked in (main, *siblings.values())]
        credits += [text_credit(downloaded.text)] if downloaded else []
        credits += plan.own_credits()
        with open_run(options, plan.teachers) as run:
            do_stages(build_stages(options, run.config, main.treebank, sets.test, credits), run)
    return terms_of(credits)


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
