"""The steps of spaCy's training loop, in such a way that a rerun goes on from a checkpoint.

spaCy's loop cannot start in the middle. So a rerun leads it through the steps that are done, with
empty batches and the scores that they had. That brings the order of the data, every schedule and
the count for `patience` to where they were. Then the pipeline gets back what it had learned.
"""

from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from typing import Any

import numpy
from spacy.language import Language
from spacy.training import Example
from spacy.training.loop import create_train_batches, train_while_improving
from thinc.api import Model

from ...files.terminal import say
from ..checkpoints import Checkpoint, Snapshot, learned_arrays, restore_learned
from ..further import ready_for_stage

# What spaCy says of a step: its number, losses and scores.
StepInfo = dict[str, Any]
# Gives the pipeline's main score on the dev set, and all the others.
Scoring = Callable[[], tuple[float, dict[str, float]]]
# The settings of `[training]` that spaCy's loop takes as they are.
PASSED_ON = (
    "dropout",
    "accumulate_gradient",
    "patience",
    "max_steps",
    "eval_frequency",
    "annotating_components",
    "before_update",
)
# The parts of a StepInfo that an empty batch does not give again.
NOTED = ("score", "other_scores", "losses", "words")
# The name of a checkpoint's array with a component's stored form begins with this.
COMPONENT = "component "


class Steps:
    """Trains a pipeline. It has checkpoints, unless a `before_update` may hide a state of its own.

    settings: the objects that the config's `[training]` block names.
    n_done, n_words_done: the steps that earlier runs have done, and the words that those read.
    best_score: the dev score of the best model that the caller has saved. A checkpoint keeps it.
    """

    def __init__(self, nlp: Language, settings: dict[str, Any], checkpoint: Checkpoint) -> None:
        self.nlp = nlp
        self.settings = settings
        self.checkpoint = checkpoint
        self._saved = checkpoint.load()
        facts = self._saved.facts if self._saved else {}
        self.best_score: float | None = facts.get("best score")
        # By its number, what is NOTED of each step that was scored, and of the latest step.
        self._notes: dict[int, StepInfo] = dict(facts.get("notes", ()))
        self.n_done = max(self._notes, default=-1) + 1
        self.n_words_done = self._notes[self.n_done - 1]["words"] if self._notes else 0
        self._step = 0
        if self.n_done:
            say(f"Going on from step {self.n_done:,}.")

    def take(
        self, corpus: Callable[[Language], Iterable[Example]], scoring: Scoring
    ) -> Iterator[tuple[StepInfo, bool]]:
        """Yield each step's info from the very first, and whether the step was scored."""
        settings = self.settings

        def new_or_noted_scores() -> tuple[float, dict[str, float]]:
            note = self._notes.get(self._step)
            return (note["score"], note["other_scores"]) if note else scoring()

        batches = create_train_batches(
            self.nlp, corpus, settings["batcher"], settings["max_epochs"]
        )
        for _, info, is_best in train_while_improving(
            self.nlp,
            settings["optimizer"],
            self._between_steps(batches),
            new_or_noted_scores,
            exclude=settings["frozen_components"],
            **{name: settings[name] for name in PASSED_ON},
        ):
            self._note(info)
            yield info, is_best is not None
        self._restore()  # in case a reader of the user's own now gives fewer batches

    def _between_steps(self, batches: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        """Pass on each batch with its epoch. Before its step, restore a checkpoint or save one."""
        for step, (epoch, batch) in enumerate(batches):
            self._step = step
            if step == self.n_done:
                self._restore()
            elif step > self.n_done and not self.settings["before_update"]:
                self.checkpoint.save_if_due(self._snapshot)
            yield epoch, batch if step >= self.n_done else []

    def _note(self, info: StepInfo) -> None:
        """Note a new step's info, or fill in that of a step that is done from its note."""
        step = info["step"]
        if step >= self.n_done:
            info["words"] += self.n_words_done
            if step and self._notes[step - 1]["score"] is None:
                del self._notes[step - 1]
            self._notes[step] = {name: info[name] for name in NOTED}
        elif note := self._notes.get(step):
            info["losses"].update(note["losses"])  # spaCy goes on adding to this very dict
            info["words"] = note["words"]

    def _learners(self) -> dict[str, Any]:
        """Return the components that training changes, by name."""
        return {
            name: component
            for name, component in self.nlp.pipeline
            if name not in self.settings["frozen_components"]
            and isinstance(getattr(component, "model", None), Model)
        }

    def _snapshot(self) -> Snapshot:
        """Return the state of training. A component's stored form has all but its exact weights."""
        learners = self._learners()
        arrays = learned_arrays((x.model for x in learners.values()), self.settings["optimizer"])
        for name, component in learners.items():
            stored = component.to_bytes(exclude=["vocab"])
            arrays[COMPONENT + name] = numpy.frombuffer(stored, "uint8")
        kind, keys, *rest = numpy.random.get_state()
        facts = {
            "notes": list(self._notes.items()),
            "best score": self.best_score,
            "strings": list(self.nlp.vocab.strings),
            "random": [kind, numpy.asarray(keys).tolist(), *rest],
        }
        return Snapshot(facts, arrays)

    def _restore(self) -> None:
        """Go back to the checkpoint that was loaded, if there is one and that is yet to be done."""
        if not self._saved:
            return
        (facts, arrays), self._saved = self._saved, None
        for string in facts["strings"]:
            self.nlp.vocab.strings.add(string)
        config = deepcopy(self.nlp.config)
        learners = self._learners()
        for name, component in learners.items():
            component.from_bytes(arrays.pop(COMPONENT + name).tobytes(), exclude=["vocab"])
        # Loading has changed the config, and a transformer has forgotten which parts are frozen.
        ready_for_stage(self.nlp, config, learns_inventory=False)
        restore_learned((x.model for x in learners.values()), self.settings["optimizer"], arrays)
        numpy.random.set_state(tuple(facts["random"]))
