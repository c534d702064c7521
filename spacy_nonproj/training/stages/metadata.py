"""What a trained pipeline's meta.json says about how it was made. spaCy adds the scores."""

from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from spacy.language import Language

from ..further import parsers_in
from ..pretraining.encoder import describe
from .request import Request

# Something that a pipeline learned from. All its values are strings, as `spacy package` wants.
Source = dict[str, str]


def teacher_sources(teachers: Sequence[str]) -> list[Source]:
    """Return the teachers as sources."""
    return [{"name": Path(name).resolve().name, "role": "teacher"} for name in teachers]


def describe_pipeline(nlp: Language, request: Request, more_sources: list[Source]) -> None:
    """Set `sources` and `nonproj` in the pipeline's meta."""
    treebanks = request.treebanks
    sources = list(request.start.meta.get("sources", [])) if request.start else []
    sources.append(_treebank_source(treebanks.train, "treebank", treebanks.n_words))
    for path, n_words in zip(treebanks.also, treebanks.also_words):
        sources.append(_treebank_source(path, "other treebank", n_words))
    if request.pretrained:
        sources += describe(request.pretrained)["sources"]
    sources += more_sources
    nlp.meta["sources"] = [source for i, source in enumerate(sources) if source not in sources[:i]]
    nlp.meta["nonproj"] = {
        "version": version("spacy-nonproj"),
        "preset": request.preset or nlp.meta.get("nonproj", {}).get("preset"),
        "system": parsers_in(nlp)[-1].settings.system,
        "tokenizer": request.config["nlp"]["tokenizer"]["@tokenizers"],
        "seed": request.config["system"]["seed"],
    }


def _treebank_source(path: Path, role: str, n_words: int) -> Source:
    return {"name": path.resolve().name, "role": role, "words": str(n_words)}
