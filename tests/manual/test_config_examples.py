"""Each piece of config in the manual trains, once it is put into the config that its page means."""

from pathlib import Path

import numpy
import spacy
from spacy.cli.init_config import fill_config
from thinc.api import Config

from ..tiny_transformers import require_extra, save_transformer
from .blocks import PAGES, blocks_of, run_command

PATHS = "--paths.train train.conllu --paths.dev dev.conllu"
PARSER = "nonproj_parser"
# The text by which each piece is known, and that the tests below look for.
SOURCED = "[components.nonproj_parser]\nsource"
FROZEN = "frozen_components"
TOKENIZER = "[nlp.tokenizer]"
LISTENER = "Tok2VecListener"
ATTRS = "attrs = "
TEMPLATES = "templates = "
PRETRAINING = "[pretraining]"
FREEZE = "spacy_nonproj.freeze.v1"
REHEARSE = "spacy_nonproj.rehearse.v1"
PIECES = {
    REHEARSE: "docs/how-to/correcting.md",
    SOURCED: "docs/how-to/training.md",
    FROZEN: "docs/how-to/pipelines.md",
    TOKENIZER: "docs/how-to/text.md",
    LISTENER: "docs/how-to/pipelines.md",
    ATTRS: "docs/how-to/pipelines.md",
    TEMPLATES: "docs/reference/templates.md",
    PRETRAINING: "docs/how-to/more-data.md",
    FREEZE: "docs/how-to/teachers.md",
}


def piece(key):
    (code,) = [b.code for b in blocks_of(PIECES[key]) if b.language == "ini" and key in b.code]
    return code


def paste(config, key):
    """Put a piece's settings into a config. A block that names a function replaces the old one."""
    for text in piece(key).split("\n\n"):
        header, _, body = text.partition("\n")
        settings = Config().from_str(f"[block]\n{body}")["block"]
        *outer, name = header.strip("[]").split(".")
        parent = config
        for each in outer:
            parent = parent[each]
        replaces = any(setting.startswith("@") or setting == "source" for setting in settings)
        parent[name] = settings if replaces else (parent.get(name) or {}) | settings
    return config


def preset(name="efficiency"):
    """Return a preset's config, in the language of the pipeline that the pieces source."""
    config = Config().from_disk(f"configs/{name}.cfg", interpolate=False)
    config["nlp"]["lang"] = "en"
    return config


def train(config, options=""):
    config.to_disk("edited.cfg", interpolate=False)
    run_command(f"spacy train edited.cfg --output out {PATHS} {options}")
    nlp = spacy.load("out/model-last")
    return nlp, nlp.get_pipe(PARSER)


def test_every_piece_is_tested():
    found = [block.code for page in PAGES for block in blocks_of(page) if block.language == "ini"]
    assert sorted(found) == sorted(map(piece, PIECES))


def test_a_sourced_parser_goes_on_from_what_it_knew(readers_folder):
    readers_folder()
    nlp, _ = train(paste(preset(), SOURCED))
    assert nlp.meta["performance"]["las"] > 0.8


def test_a_sourced_parser_rehearses(readers_folder, cut_training_short):
    readers_folder()
    cut_training_short(max_steps=40)
    models = [train(paste(preset(), key))[1].model for key in (SOURCED, REHEARSE)]
    models.append(spacy.load("training/model-best").get_pipe(PARSER).model)
    free, held, first = (model.get_ref("tag_head").layers[0].get_param("W") for model in models)
    assert 0 < abs(held - first).mean() < abs(free - first).mean() / 2


def test_a_frozen_parser_and_its_tokenizer_stay_as_they_were(readers_folder):
    readers_folder()
    config = paste(preset(), FROZEN)
    config["nlp"]["pipeline"].append("morphologizer")
    config["components"]["morphologizer"] = {"factory": "morphologizer"}
    nlp, parser = train(config)
    source = spacy.load("training/model-best")
    assert parser.to_bytes(exclude=["vocab"]) == source.get_pipe(PARSER).to_bytes(exclude=["vocab"])
    assert nlp.tokenizer.to_bytes() == source.tokenizer.to_bytes()


def test_the_tokenizer_learns_from_the_corpus(readers_folder):
    readers_folder()
    nlp, _ = train(paste(preset(), TOKENIZER))
    assert type(nlp.tokenizer).__module__.startswith("spacy_nonproj")
    assert [token.text for token in nlp("Tom left.")] == ["Tom", "left", "."]


def test_the_parser_listens_to_a_shared_encoder(readers_folder):
    readers_folder()
    config = preset()
    encoder = config["components"][PARSER]["model"]["tok2vec"]
    config["components"]["tok2vec"] = {"factory": "tok2vec", "model": encoder}
    config["nlp"]["pipeline"].insert(0, "tok2vec")
    nlp, _ = train(paste(config, LISTENER))
    assert nlp.get_pipe("tok2vec").listening_components == [PARSER]
    assert nlp("Tom left.").has_annotation("DEP")


def test_the_encoder_reads_tags_and_vectors(readers_folder):
    readers_folder()
    with_vectors = spacy.blank("en")
    with_vectors.vocab.set_vector("Tom", numpy.ones(4, "f"))
    with_vectors.to_disk("vectors")
    config = paste(preset(), ATTRS)
    config["nlp"]["pipeline"].insert(0, "morphologizer")
    config["components"]["morphologizer"] = {"factory": "morphologizer"}
    config["training"]["annotating_components"] = ["morphologizer"]
    nlp, _ = train(config, "--paths.vectors vectors")
    doc = nlp("Tom left.")
    assert doc[0].has_vector and doc.has_annotation("DEP")


def test_a_linear_scorer_takes_templates_of_ones_own(readers_folder):
    readers_folder()
    train(paste(preset("linear"), TEMPLATES))
    assert "s0.morph[Case]" in Path("out/model-last", PARSER, "cfg").read_text()


def test_spacy_pretrains_the_encoder(readers_folder):
    readers_folder()
    preset().to_disk("plain.cfg", interpolate=False)
    _, config = fill_config(Path("filled.cfg"), Path("plain.cfg"), pretraining=True, silent=True)
    config = paste(paste(config, TOKENIZER), PRETRAINING)
    config.to_disk("pretrain.cfg", interpolate=False)
    run_command("spacy pretrain pretrain.cfg pretrained --pretraining.max_epochs 1")
    nlp, _ = train(config, "--paths.init_tok2vec pretrained/model-last.bin")
    assert nlp("Tom left.").has_annotation("DEP")


def test_a_teacher_trains_with_its_transformer_fixed(readers_folder):
    require_extra()
    readers_folder()
    config = paste(preset("teacher"), FREEZE)
    embed = config["components"][PARSER]["model"]["tok2vec"]["embed"]
    embed.update(name=str(save_transformer(Path("tiny"))), depth=1)
    nlp, _ = train(config)
    assert nlp("Tom left.").has_annotation("DEP")
