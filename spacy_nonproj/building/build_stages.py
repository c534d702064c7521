"""The stages of a build: those of `train`, and then scoring and packaging."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spacy.cli.package import get_third_party_dependencies
from spacy.util import load_config, load_meta
from thinc.api import Config

from ..errors import InputError
from ..files.bookmarks import Bookmark, checksum_of, content_checksum
from ..files.output import open_output
from ..sources.ud.catalogue import Treebank
from ..sources.ud.folder import RELEASE_TAG
from ..training.run import Run, TrainOptions
from ..training.run_config import transformer_block
from ..training.stages.loop import BEST
from ..training.stages.plan import training_stages
from ..training.stages.stage import STAGES, Stage
from .card import Card, is_card
from .licences import Credit, Terms, terms_of
from .scoring import Score, TestScores
from .wheel import package_name, write_wheel

CARD = "README.md"
NAME_SUFFIX = "_nonproj"
CHECKSUM_LENGTH = 8
TEST_SCORES = "test scores"


def build_stages(
    options: TrainOptions, config: Config, treebank: Treebank, test: Path, credits: list[Credit]
) -> list[Stage]:
    """Return the stages that build a parser from a UD treebank, whose test set is `test`."""
    training = training_stages(options, config)
    folder = options.output / STAGES / "scores"
    score = Score(folder, "Score the test set from plain text", training[-1], test)
    package = Package(options.output, "Write the card and the wheel", score, treebank, credits)
    return [*training, score, package]


@dataclass(frozen=True, eq=False)
class Package(Stage):
    """Describes the model in its meta.json and in a card, and makes a wheel of it, in every run.

    credits: those of all its sources, with the main `treebank` first.
    """

    scoring: Score
    treebank: Treebank
    credits: list[Credit]

    @property
    def reads(self) -> Sequence[Stage]:
        return [self.scoring.training, self.scoring]

    def settings(self, run: Run) -> Any:
        return self.credits

    def results(self, run: Run) -> Sequence[Path]:
        return ()

    def do(self, run: Run, bookmark: Bookmark) -> None:
        model = self.folder / BEST
        older_card = read_own_card(self.folder)
        result = self.scoring.scores(run)
        terms = terms_of(self.credits)
        meta = _update_meta(model, self.treebank, self.credits, terms, result)
        card = Card(self.treebank, meta, result, self.credits, terms)
        body = card.body()
        wheel = write_wheel(model, body, self.folder)
        for older in set(self.folder.glob(f"{package_name(meta)}-*.whl")) - {wheel}:
            if older.name.encode() in older_card:
                older.unlink()
        with open_output(self.folder / CARD) as file:
            file.write((card.front_matter() + body).encode())


def read_own_card(output: Path) -> bytes:
    """Return any card of an earlier build. Refuse a README that is none, such as a project's."""
    path = output / CARD
    content = path.read_bytes() if path.is_file() else b""
    if path.exists() and not is_card(content):
        raise InputError(f"{path}: the model card would replace this. Choose another --output.")
    return content


def _update_meta(
    model: Path, treebank: Treebank, credits: list[Credit], terms: Terms, result: TestScores
) -> dict[str, Any]:
    """Give a pipeline's meta.json its name, version, licence, sources and test scores."""
    meta = load_meta(model / "meta.json")
    name = treebank.name if meta["lang"] == "xx" else treebank.name.partition("_")[2]
    config = load_config(model / "config.cfg")
    others = get_third_party_dependencies(config, ["spacy-nonproj"])
    extra = "[teacher]" if transformer_block(config) else ""
    meta |= {
        "name": name + NAME_SUFFIX,
        "version": _version(model, credits[0].release),
        "description": f"A parser for {treebank.language.name}, from {treebank.repository}.",
        "license": terms.licence or "; ".join(sorted({credit.licence for credit in credits})),
        "sources": [credit.as_source() for credit in credits],
        "requirements": [f"spacy-nonproj{extra}>={version('spacy-nonproj')}", *others],
    }
    meta["nonproj"][TEST_SCORES] = result.scores
    with open_output(model / "meta.json") as file:
        file.write(json.dumps(meta, indent=2).encode())
    return meta


def _version(model: Path, release: str) -> str:
    """Return the number of the UD release, and after it a checksum of the weights.

    pip does not install a wheel whose version it has already, so each model needs its own.
    """
    parts = sorted(path for path in model.iterdir() if path.name != "meta.json")
    checksum = checksum_of(list(map(content_checksum, parts)))[:CHECKSUM_LENGTH]
    number = release.removeprefix("r") if RELEASE_TAG.fullmatch(release) else "0.0"
    # The letter keeps pip from reading the checksum as a number, and dropping its first zeros.
    return f"{number}.0+m{checksum}"
