"""The main job, on whatever spacy-nonproj is installed. It needs pytest alone, and no checkout.

The tests of wheels, of a git install and of the oldest dependencies all run this.
"""

import re
import subprocess
import sys
from pathlib import Path

TOY = Path(__file__).resolve().parents[2] / "examples/toy"
HEARING = "A hearing is scheduled on the issue today."
MODEL = "--components.nonproj_parser.model.tok2vec"
LOAD = f"""
import spacy, sys
sys.path.append("site")
nlp = spacy.load("en_toy")
doc = nlp({HEARING!r})
nlp.update([spacy.training.Example(nlp.make_doc(doc.text), doc)], sgd=nlp.resume_training())
print(doc[6].head, doc[6]._.is_nonprojective, doc[3].lemma_)
"""


def test_train_on_text_parse_package_and_load_by_name(tmp_path):
    def python(*arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    treebank = TOY / "toy-train.conllu"
    lines = re.findall("# text = (.*\n)", treebank.read_text(encoding="utf-8"))
    (tmp_path / "raw.txt").write_text("".join(lines) * 14)
    (tmp_path / "text.txt").write_text(f"{HEARING}\n\nTom left.\n" * 3)
    small = [f"{MODEL}.width=48", f"{MODEL}.depth=1", "--pretraining.max_epochs=1"]
    small += ["--training.max_epochs=10", "--training.batcher.size=80", "--training.dropout=0.1"]
    nonproj = ("-m", "spacy", "nonproj")
    python(*nonproj, "train", treebank, "--text", "raw.txt", "--lang", "en", "-o", ".", *small)
    assert (tmp_path / "stages/pretrained/encoder.bin").exists()
    assert "\tissue\tissue\tNOUN\t_\t_\t2\tnmod\t" in python(
        *nonproj, "parse", "model-best", "text.txt"
    )
    python(*nonproj, "evaluate", treebank, treebank, "--html", "report.html")
    python(*nonproj, "train", treebank, "--tokenizer=rules", "-o", "rules", *small)
    assert "\tleft\tleave\t" in python(*nonproj, "parse", "rules/model-best", "text.txt")

    python("-m", "spacy", "package", "model-best", ".", "--name", "toy", "--build", "none")
    package = tmp_path / "en_toy-0.0.0"
    assert "spacy-nonproj" in (package / "meta.json").read_text().replace("_", "-")
    python("-m", "pip", "install", "--no-deps", "--target", tmp_path / "site", package)
    assert python("-c", LOAD).split() == ["hearing", "True", "schedule"]

    # The tables of treebanks, the card's template and the lexicon's modules are installed too.
    (tmp_path / "ud/UD_Hungarian-Szeged").mkdir(parents=True)
    (tmp_path / "ud/UD_Hungarian-Szeged/hu_szeged-ud-test.conllu").write_bytes(
        treebank.read_bytes()
    )
    (tmp_path / "lexicon.tsv").write_text("left\tgo\n")
    options = ("--ud-source=ud", "--no-text", "--lexicon=lexicon.tsv", "--training.max_steps=2")
    python(*nonproj, "build", "hungarian", "-o", "built", *options)
    assert "CC BY-NC-SA 3.0" in (tmp_path / "built/README.md").read_text(encoding="utf-8")
    assert "\tleft\tgo\t" in python(*nonproj, "parse", "built/model-best", "text.txt")
