"""Any list of stages: what a rerun does again, and what it skips."""

from dataclasses import dataclass

import pytest

from spacy_nonproj.errors import InputError
from spacy_nonproj.training.stages.stage import Stage, do_stages


@dataclass(frozen=True, eq=False)
class Append(Stage):
    """Adds its description to what the stage before it wrote. Its run is a list of what is done."""

    previous: Stage | None = None

    @property
    def reads(self):
        return [self.previous] if self.previous else []

    def settings(self, run):
        return self.description

    def results(self, run):
        return [self.folder / "text"]

    def check(self, run):
        if not self.description:
            raise InputError("There is nothing to add.")

    def do(self, run, bookmark):
        run.append(self.description)
        before = "".join((stage.folder / "text").read_text() for stage in self.reads)
        self.folder.mkdir(exist_ok=True)
        (self.folder / "text").write_text(before + self.description)


@pytest.fixture
def done(tmp_path):
    def do(*letters, run=None):
        stages, run = [], [] if run is None else run
        for number, letter in enumerate(letters):
            stages.append(Append(tmp_path / str(number), letter, *stages[-1:]))
        do_stages(stages, run)
        return "".join(run), (stages[-1].folder / "text").read_text()

    return do


def test_a_stage_is_done_again_with_those_that_read_it_if_its_settings_change(done):
    assert done(*"abc") == ("abc", "abc")
    assert done(*"abc") == ("", "abc")
    assert done(*"axc") == ("xc", "axc")


def test_a_damaged_result_is_made_again(done, tmp_path):
    done(*"abc")
    (tmp_path / "1/text").write_text("damaged")
    assert done(*"abc") == ("b", "abc")


def test_a_fault_of_a_later_stage_shows_before_the_first_is_done(done):
    run = []
    with pytest.raises(InputError, match="nothing to add"):
        done("a", "", run=run)
    assert not run
