"""What the tests of whole training runs share."""

from contextlib import contextmanager
from itertools import count

import pytest

from spacy_nonproj.training import checkpoints
from spacy_nonproj.training.checkpoints import Checkpoint

from ..cli.test_commands import SMALL
from ..pipelines import DEV, TRAIN

QUICK = (*SMALL, "--training.max_epochs", 6, "--training.dropout", 0.1)
PRETRAIN = ("--treebank", TRAIN, "--dev", DEV, *SMALL, "--pretraining.max_epochs", 1)
GERMAN = (
    "Über allen Gipfeln zwitschern jetzt fröhlich zwölf Vögel, während Jürgen Brötchen kauft.\n"
)


def weights(folder):
    return (folder / "model-best/nonproj_parser/model").read_bytes()


@contextmanager
def stopping_at_checkpoint(number, folder=""):
    """Saves only the checkpoint of this number, among those in such a folder, and then Ctrl-C."""
    save, numbers = Checkpoint.save_if_due, count(1)

    def save_and_stop(checkpoint, take_snapshot):
        if folder in checkpoint.path.parent.name and next(numbers) == number:
            save(checkpoint, take_snapshot)
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checkpoints, "LEAST_SECONDS", 0)
        patch.setattr(Checkpoint, "save_if_due", save_and_stop)
        yield
