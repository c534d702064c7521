"""The model card: a README.md with the front matter that the Hugging Face Hub reads."""

import json
import re
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from ..files.terminal import printable
from ..sources.ud.catalogue import Treebank
from ..text.tokens import PARAGRAPH_SENTENCES
from .licences import HUB_IDS, Credit, Terms, licence_url
from .scoring import SCORE_NAMES, TestScores
from .sets import describe_division
from .wheel import package_name, wheel_name

TASK = "token-classification"
# What would be markup in Markdown or HTML. An underscore within a word is none.
MARKUP = re.compile(r"[\\`*\[\]<>|&#~!$]|(?<![^\W_])_|_(?![^\W_])")


@dataclass
class Card:
    """All that a card tells. `meta` is the pipeline's."""

    treebank: Treebank
    meta: dict[str, Any]
    result: TestScores
    credits: list[Credit]
    terms: Terms

    def front_matter(self) -> str:
        """Return the card's metadata. Each value is in JSON, which all versions of YAML read."""
        language = self.treebank.language
        datasets = [credit.dataset for credit in self.credits if credit.dataset]
        fields = {
            "language": [] if language.has_private_code else [self.treebank.code],
            **self._licence_fields(),
            "library_name": "spacy",
            "pipeline_tag": TASK,
            "tags": ["spacy", TASK, "dependency-parsing", "universal-dependencies"],
            "datasets": datasets,
            "model-index": [{"name": package_name(self.meta), "results": [self._results()]}],
        }
        lines = (f"{key}: {json.dumps(value)}\n" for key, value in fields.items() if value)
        return f"---\n{''.join(lines)}---\n\n"

    def _licence_fields(self) -> dict[str, str | None]:
        """The Hub takes only licences from its list, and any other by a name in lower case."""
        licence = self.terms.licence
        if licence in HUB_IDS:
            return {"license": HUB_IDS[licence]}
        name = licence.lower().replace(" ", "-") if licence else "terms-of-the-sources"
        link = (licence and licence_url(licence)) or self.credits[0].url
        return {"license": "other", "license_name": name, "license_link": link}

    def _results(self) -> dict[str, Any]:
        main = self.credits[0]
        is_test_made = self.treebank.lacks_training_set or not self.treebank.test
        dataset = {
            "type": "universal-dependencies/universal_dependencies",
            "name": f"{main.name} {main.release}".strip(),
            "config": self.treebank.name,
            "split": "held-out" if is_test_made else "test",
        }
        metrics = [
            {"type": key, "name": f"{SCORE_NAMES[key]}, from plain text", "value": value}
            for key, value in self.result.scores.items()
        ]
        task = {"type": TASK, "name": "Dependency parsing"}
        return {"task": task, "dataset": dataset, "metrics": metrics}

    def body(self) -> str:
        """Return the card's text, in Markdown."""
        environment = Environment(
            finalize=_as_text,
            undefined=StrictUndefined,
            trim_blocks=True,
            keep_trailing_newline=True,
        )
        template = files(__package__).joinpath("card.md.jinja").read_text(encoding="utf-8")
        return environment.from_string(template).render(
            **vars(self),
            package=package_name(self.meta),
            wheel=wheel_name(self.meta),
            remark=describe_division(self.treebank),
            names=SCORE_NAMES,
            paragraph_sentences=PARAGRAPH_SENTENCES,
        )


def is_card(content: bytes) -> bool:
    """Whether a file's content is a card that a build has written."""
    return content.startswith(b"---") and b"made with spacy-nonproj" in content


def _as_text(value: object) -> str:
    """Return a value as it is put into the card: on one line, and with no markup of its own."""
    return MARKUP.sub(r"\\\g<0>", printable(" ".join(str(value).split())))
