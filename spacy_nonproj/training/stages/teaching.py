"""The stage in which a student learns from its teachers' parses of raw text."""

from collections.abc import Sequence
from pathlib import Path

import spacy

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.terminal import say
from ...model.encoder.transformer.layer import backbone_class
from ...model.parser import Parser
from ...pipeline.loading import pipeline_checksum
from ..further import parsers_in
from ..presets import change
from ..raw_text.source import RawText
from ..treebanks.paths import for_config
from ..treebanks.taught import TREEBANK_SHARE
from . import schedule
from .choice import choose_sentences
from .metadata import teacher_sources
from .run import Run
from .teacher import LabelledText, load_teachers, write_trees

# So many words are labelled: fewer if a teacher has a transformer, which is far slower.
WORDS = 2_000_000
SLOW_WORDS = 1_200_000
# Without bfloat16 or a GPU, `--teacher auto` has time for only so many in its two hours.
SLOW_DEVICE_WORDS = 700_000
# The student reads all the trees so many times, and the hard ones twice as often.
PASSES = 2
# With the hard trees and the treebanks, a labelled word comes to about so many that are read.
USUAL_READINGS = 3.8


def most_words_to_label(trains_teacher: bool, has_slow_teacher: bool = False) -> int:
    """Return how many words the teachers parse, if the text has so many."""
    if trains_teacher:
        return SLOW_WORDS if backbone_class().has_fast_device() else SLOW_DEVICE_WORDS
    return SLOW_WORDS if has_slow_teacher else WORDS


def learn_from_teachers(run: Run, teachers: Sequence[str], text: RawText, most_words: int) -> None:
    """Have the teachers label the best of the text, and train the run's draft on that."""
    request = run.request
    trees = _label_text(run, teachers, text, most_words) if text.shards.n_words else None
    if not trees or not trees.n_words:
        say("Warning: there is no usable text for the teacher to parse.")
        return
    say(
        f"{trees.path} has {trees.n_words:,} words in model-labelled trees, which no person has "
        "checked."
    )
    run.add_input(trees.checksum(), text.sources() + teacher_sources(teachers))
    config = run.stage_config(schedule.AS_CONFIGURED, request.treebanks.also)
    # The hard trees come first, so that the student ends on ordinary ones.
    paths = [trees.hard_path, trees.path] if trees.n_hard_words else [trees.path]
    change(config, {"corpora.train.taught": list(map(for_config, paths))})
    passes = min(PASSES, config["training"]["max_epochs"] or PASSES)
    n_words = round(passes * (trees.n_words + trees.n_hard_words) / (1 - TREEBANK_SHARE))
    schedule.stream(config, n_words)
    run.train_between("taught", config, n_words, new_words=trees.words())
    run.n_taught = n_words


def _label_text(run: Run, models: Sequence[str], text: RawText, most_words: int) -> LabelledText:
    """Choose sentences and have the teachers parse them, unless an earlier run has done that.

    Their trees are kept for another draft too, since labelling takes far longer than the rest.
    """
    folder = run.request.stage_folder("model-labelled")
    trees = LabelledText(folder / "trees.conllu.gz", folder / "hard-trees.conllu.gz")
    n_words = min(text.shards.n_words, most_words)
    checksums = list(map(pipeline_checksum, models))
    bookmark = Bookmark(folder / BOOKMARK, text.checksum, checksums, n_words)
    if not bookmark.is_finished(trees.path, trees.hard_path):
        teachers = load_teachers(models)
        say("Choosing the sentences that teach the most.")
        chosen = choose_sentences(text, _draft_in(run.previous), n_words)
        say("The teacher is parsing them.")
        sizes = write_trees(teachers, chosen, trees)
        bookmark.finish(trees.path, trees.hard_path, sizes=sizes)
    trees.n_words, trees.n_hard_words = (bookmark.read() or {})["sizes"]
    return trees


def _draft_in(folder: Path | None) -> Parser | None:
    """Return the parser of a stage's pipeline, if it can parse words by itself."""
    parser = parsers_in(spacy.load(folder))[-1] if folder else None
    if parser is None or parser.model.needs_docs or parser.model.attributes_read:
        return None
    return parser.trained_core()
