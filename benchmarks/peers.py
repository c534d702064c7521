"""Trains spaCy's parser and UDPipe 1, and parses with UDPipe."""

import sys
from pathlib import Path

from spacy.cli.init_config import init_config
from spacy.cli.train import train

from spacy_nonproj.sources.treebank import read_treebank

CORPUS = {
    "@readers": "spacy_nonproj.ConllCorpus.v1",
    "max_sentences": 1,
    "multiword_tokens": "split",
}
EPOCHS = 25


def train_spacy(train_file: str, dev_file: str, folder: str) -> None:
    """The efficiency pipeline, one sentence a Doc, with no label dropped for being rare."""
    config = init_config(lang="xx", pipeline=["morphologizer", "parser"], optimize="efficiency")
    config["components"]["parser"]["min_action_freq"] = 1
    config["corpora"] = {"train": CORPUS | {"path": train_file}, "dev": CORPUS | {"path": dev_file}}
    config["training"].update(max_epochs=EPOCHS, max_steps=0, patience=0)
    config.to_disk(Path(folder, "config.cfg"), interpolate=False)
    train(Path(folder, "config.cfg"), folder)


def train_spacy_in_stage(train_file: str, dev_file: str, folder: str) -> None:
    overrides = {f"corpora.train.{key}": value for key, value in CORPUS.items() if "@" not in key}
    overrides |= {"paths.train": train_file, "paths.dev": dev_file}
    train(Path(__file__).parent.parent / "configs/spacy_parser.cfg", folder, overrides=overrides)


def train_udpipe(train_file: str, dev_file: str, folder: str) -> None:
    from ufal import udpipe

    def sentences(path: str) -> udpipe.Sentences:
        reader, found = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
        reader.setText(Path(path).read_text(encoding="utf-8"))
        while reader.nextSentence(sentence := udpipe.Sentence()):
            found.push_back(sentence)
        return found

    model = udpipe.Trainer.train(
        "morphodita_parsito",
        sentences(train_file),
        sentences(dev_file),
        "epochs=30",
        "iterations=8",
        "transition_system=swap;transition_oracle=static_lazy",
    )
    Path(folder, "model.udpipe").write_bytes(model)


def words_only(path: Path) -> str:
    sentences = [sentence for sentence, _ in read_treebank(path)]
    for sentence in sentences:
        for column in ("LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS"):
            sentence.set_column(column, ["_"] * len(sentence.words))
    return "".join(map(str, sentences))


def parse_udpipe(path: str, source: str, output: str) -> None:
    """Plain text if it is named .txt, or else a treebank's words. The beam is its default of 5."""
    from ufal import udpipe

    model, default, is_text = (
        udpipe.Model.load(path),
        udpipe.Pipeline.DEFAULT,
        source.endswith(".txt"),
    )
    pipeline = udpipe.Pipeline(
        model, "tokenizer" if is_text else "conllu", default, default, "conllu"
    )
    text = Path(source).read_text(encoding="utf-8") if is_text else words_only(Path(source))
    Path(output).write_text(pipeline.process(text), encoding="utf-8")


if __name__ == "__main__":
    steps = {
        "spacy": train_spacy,
        "spacy_in_stage": train_spacy_in_stage,
        "udpipe": train_udpipe,
        "parse": parse_udpipe,
    }
    steps[sys.argv[1]](*sys.argv[2:])
