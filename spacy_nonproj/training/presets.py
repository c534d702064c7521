"""The one source of the presets, of what `config` prints, and of the files in configs/."""

from copy import deepcopy
from importlib.resources import files
from typing import Any

from spacy.util import get_lang_class
from thinc.api import Config

from ..errors import InputError
from ..model.tasks import task_fields
from ..pipeline.defaults import DEFAULTS, FACTORY, SYMBOLIC_FACTORY
from ..syntax.systems import make_system

COMPONENT = "nonproj_parser"
PARSER = f"components.{COMPONENT}"
MODEL = f"{PARSER}.model"
Changes = dict[str, Any]

DEFAULT_PRESET = "efficiency"
TEACHER = "teacher"
TRANSFORMER_ARCHITECTURE = "spacy_nonproj.TransformerEmbed.v1"
TRANSFORMER_EMBED = f"{MODEL}.tok2vec.embed"
# For each preset that has a transformer, the key of its name.
TRANSFORMER_NAMES = {TEACHER: f"{TRANSFORMER_EMBED}.name", "transformer": f"{MODEL}.tok2vec.name"}
READS_TAGS = ("linear", "memory")
# What the linear and memory presets share. They read gold tags, and have no encoder.
_SYMBOLIC: Changes = {
    f"{PARSER}.factory": SYMBOLIC_FACTORY,
    f"{PARSER}.beam_width": 1,
    **{f"{MODEL}.{part}": None for part in ("tok2vec", "arc_scorer", "tag_head", "boundary_head")},
    "corpora.train.max_sentences": 1,
    "corpora.train.gold_tags": True,
    "corpora.train.multiword_tokens": "split",
    "corpora.dev.gold_tags": True,
    "training.dropout": 0.0,
    "training.max_steps": 0,
    "training.patience": 0,
    "training.eval_frequency": 1000,
    "training.batcher.size": 500,
    "training.optimizer": {"@optimizers": "spacy_nonproj.Adam.v1", "learn_rate": 0.005},
    "training.score_weights.pos_acc": None,
    "training.score_weights.lemma_acc": None,
}


def _like_lengths(size: int) -> dict[str, Any]:
    """Return a batcher that puts Docs of like length together, which spares a transformer work."""
    batcher = {"@batchers": "spacy.batch_by_padded.v1", "size": size}
    return batcher | {"buffer": 128, "discard_oversize": False}


# Each preset's changes to base.cfg, in which the parser has the factory's defaults.
PRESETS: dict[str, Changes] = {
    "efficiency": {},
    "accuracy": {
        f"{PARSER}.beam_width": 8,
        f"{MODEL}.tok2vec.width": 256,
        f"{MODEL}.tok2vec.depth": 3,
        f"{MODEL}.tok2vec.embed.width": 128,
        f"{MODEL}.tok2vec.embed.rows": 64000,
        f"{MODEL}.scorer.hidden_width": 128,
        f"{MODEL}.scorer.label_width": 128,
        f"{MODEL}.arc_scorer.width": 128,
        "training.dropout": 0.33,
        "training.max_epochs": 60,
        "training.optimizer.learn_rate.rate": 0.005,
        "training.optimizer.learn_rate.schedule.decay": 0.001,
    },
    TEACHER: {
        f"{PARSER}.beam_width": 8,
        f"{MODEL}.tok2vec.width": 320,
        TRANSFORMER_EMBED: {
            "@architectures": TRANSFORMER_ARCHITECTURE,
            "name": "FacebookAI/xlm-roberta-base",
            "depth": 8,
            "rank": 32,
            "width": 256,
        },
        f"{MODEL}.scorer.hidden_width": 128,
        f"{MODEL}.scorer.label_width": 128,
        f"{MODEL}.arc_scorer.width": 192,
        f"{MODEL}.beside": DEFAULTS["model"],
        "training.dropout": 0.3,
        "training.max_epochs": 14,
        "training.max_steps": 600,
        "training.patience": 0,
        "training.eval_frequency": 600,
        "training.batcher": _like_lengths(340),
        "training.optimizer.pretrained_scale": 0.5,
        "training.optimizer.learn_rate": {
            "@schedules": "warmup_linear.v1",
            "initial_rate": 0.002,
            "warmup_steps": 30,
            "total_steps": "${training.max_steps}",
        },
    },
    "transformer": {
        "system.gpu_allocator": "pytorch",
        "nlp.batch_size": 16,
        f"{PARSER}.beam_width": 8,
        f"{MODEL}.tok2vec": {
            "@architectures": "spacy-transformers.Tok2VecTransformer.v3",
            "name": "FacebookAI/xlm-roberta-base",
            "tokenizer_config": {"use_fast": True},
            "pooling": {"@layers": "reduce_mean.v1"},
            "grad_factor": 1.0,
            "mixed_precision": False,
            "get_spans": {
                "@span_getters": "spacy-transformers.strided_spans.v1",
                "window": 128,
                "stride": 96,
            },
        },
        f"{MODEL}.scorer.hidden_width": 256,
        f"{MODEL}.scorer.label_width": 256,
        f"{MODEL}.arc_scorer.width": 256,
        "training.dropout": 0.2,
        "training.max_epochs": 0,
        "training.max_steps": 6000,
        "training.patience": 0,
        "training.eval_frequency": 200,
        "training.batcher": _like_lengths(256),
        "training.optimizer.pretrained_scale": 0.05,
        "training.optimizer.L2": 0.01,
        "training.optimizer.use_averages": False,
        "training.optimizer.learn_rate": {
            "@schedules": "warmup_linear.v1",
            "initial_rate": 0.002,
            "warmup_steps": 60,
            "total_steps": "${training.max_steps}",
        },
        "initialize.after_init": {"@callbacks": "spacy_nonproj.freeze_embeddings.v1"},
    },
    "linear": _SYMBOLIC
    | {
        f"{PARSER}.learner": "svm",
        f"{MODEL}.scorer": {
            "@architectures": "spacy_nonproj.LinearScorer.v1",
            "templates": ["rich", "morphology"],
            "label_templates": ["arc"],
            "hash_bits": 23,
        },
        "training.max_epochs": 10,
    },
    "memory": _SYMBOLIC
    | {
        f"{MODEL}.scorer": {
            "@architectures": "spacy_nonproj.MemoryScorer.v1",
            "templates": ["nivre_nilsson", "case"],
            "label_templates": ["nivre_nilsson", "case"],
        },
        "training.max_epochs": 1,
        "training.eval_frequency": 100_000,
        "training.before_to_disk": None,
    },
}


def make_config(system: str | None = None, preset: str = "efficiency", lang: str = "xx") -> Config:
    """Return a preset's training config, with spaCy's own tokenizer for the language."""
    if preset not in PRESETS:
        raise InputError(f"Unknown preset {preset!r}. Choose from: {', '.join(PRESETS)}.")
    text = files(__package__).joinpath("base.cfg").read_text(encoding="utf-8")
    config = Config().from_str(text, interpolate=False)
    config["components"][COMPONENT] = {"factory": FACTORY, **deepcopy(DEFAULTS)}
    change(config, PRESETS[preset] | {"nlp.lang": lang, "nlp.tokenizer": rules_tokenizer(lang)})
    for field in task_fields():
        # A score is shown in training, and stored in meta.json, only if it has a weight.
        config["training"]["score_weights"][f"{field.name}_acc"] = 0.0
    if system is not None:
        make_system(system)
        parser = config["components"][COMPONENT]
        parser["system"] = system
        if system == "three_step" and preset == "linear":
            parser["model"]["scorer"]["templates"] += ["three_step", "valency_pairs"]
        if system == "three_step" and preset == "memory":
            parser["model"]["scorer"]["templates"].append("three_step")
    return config


def config_text(config: Config) -> str:
    """Return a config as a file's text, with its variables left in."""
    return config.to_str(interpolate=False) + "\n"


def change(config: Config, changes: Changes) -> None:
    """Set values in a config. Each key of `changes` is a dotted path, such as `nlp.lang`."""
    for path, value in changes.items():
        *sections, key = path.split(".")
        block = config
        for section in sections:
            block = block.setdefault(section, {})
        block[key] = deepcopy(value)


def rules_tokenizer(lang: str) -> dict[str, Any]:
    """Return the config of spaCy's tokenizer for a language."""
    try:
        return get_lang_class(lang).default_config["nlp"]["tokenizer"]
    except (ImportError, ValueError):
        raise InputError(f"spaCy has no language {lang!r}. Use xx for any language.") from None
