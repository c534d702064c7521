"""The teacher that `--teacher auto` trains: a run of its own, within the student's."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from thinc.api import Config

from ..config import encoder_block, model_block, new_config, seed_of, transformer_block
from ..presets import TEACHER, TRANSFORMER_EMBED, Changes, change
from ..scaling import checkpoint_weights
from .request import Request

AUTO = "auto"


def is_auto(teacher: str) -> bool:
    """Whether a value of `--teacher` asks for a new teacher, and is not a pipeline's folder."""
    return teacher == AUTO and not Path(teacher, "config.cfg").exists()


def teacher_config(student: Config, transformer: str | None) -> Config:
    """Return the preset `teacher`, with the student's language and seed."""
    changes: Changes = {"system.seed": seed_of(student)}
    if transformer:
        changes[f"{TRANSFORMER_EMBED}.name"] = transformer
    return new_config(None, TEACHER, student["nlp"]["lang"], changes)


def shares_encoder(student: Config) -> bool:
    """Whether the student's encoder can stand beside the transformer, and so serve both."""
    embed = (encoder_block(student) or {}).get("embed", {})
    return embed.get("attrs") == [] and not embed["include_static_vectors"]


def teacher_request(student: Request) -> Request:
    """Return the run that trains a teacher on the student's treebanks."""
    config = teacher_config(student.config, student.transformer)
    change(config, student.treebanks.config_changes())
    change(config, checkpoint_weights(config, student.treebanks, {}))
    is_shared = shares_encoder(student.config) and not student.start
    if is_shared:
        model_block(config)["beside"]["tok2vec"] = deepcopy(encoder_block(student.config))
    if not student.start:
        config["nlp"]["tokenizer"] = student.config["nlp"]["tokenizer"]
    overrides = {key: x for key, x in student.overrides.items() if key.startswith("pretraining.")}
    return replace(
        student,
        config=config,
        overrides=overrides | {f"{TRANSFORMER_EMBED}.name": transformer_block(config)["name"]},
        output=student.stage_folder(TEACHER),
        preset=TEACHER,
        text=None if is_shared else student.text,
        teachers=(),
        trains_teacher=False,
        pretrained=None,
        start=None,
        lexicon=None,
        keeps_finished=True,
    )
