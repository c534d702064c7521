"""When a checkpoint is written, whose it is, and where its arrays go."""

from types import SimpleNamespace

import pytest
from thinc.api import Adam, Linear, Shim

from spacy_nonproj.training import checkpoints
from spacy_nonproj.training.checkpoints import Checkpoint, Snapshot, learned_arrays, restore_learned


def test_a_checkpoint_of_other_work_in_the_same_folder_is_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "LEAST_SECONDS", 0)
    Checkpoint(tmp_path, "this").save_if_due(lambda: Snapshot({"step": 3}, {}))
    assert Checkpoint(tmp_path, "this").load().facts == {"step": 3}
    assert Checkpoint(tmp_path, "that").load() is None and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("cost", "interval"), [(0.01, 10), (0.5, 50), (60, 180)])
def test_the_longer_a_checkpoint_takes_the_later_is_the_next(tmp_path, monkeypatch, cost, interval):
    clock, times = SimpleNamespace(now=0), []
    monkeypatch.setattr(checkpoints, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def take_snapshot():
        times.append(clock.now)
        clock.now += cost
        return Snapshot({}, {})

    checkpoint = Checkpoint(tmp_path, "this")
    while len(times) < 2:
        clock.now += 1
        checkpoint.save_if_due(take_snapshot)
    assert times == pytest.approx([10, 10 + cost + interval], abs=1.1)


def test_a_shim_with_the_id_of_a_layer_keeps_its_own_state():
    old, new = (Linear(2, 2).initialize() for _ in range(2))
    for layer in (old, new):
        layer.shims.append(Shim(None))
    old.shims[0].id, new.shims[0].id = old.id, new.id + 1
    before, after = Adam(), Adam()
    before.nr_update.update({(old.id, "W"): 3, (old.id, "query.weight"): 5})
    restore_learned([new], after, learned_arrays([old], before))
    assert after.nr_update == {(new.id, "W"): 3, (new.id + 1, "query.weight"): 5}
    assert (new.get_param("W") == old.get_param("W")).all()
