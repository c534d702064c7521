"""What the tests of whole training runs share."""

from ..cli.test_commands import SMALL
from ..pipelines import DEV, TRAIN

QUICK = (*SMALL, "--training.max_epochs", 6, "--training.dropout", 0.1)
PRETRAIN = ("--treebank", TRAIN, "--dev", DEV, *SMALL, "--pretraining.max_epochs", 1)
GERMAN = (
    "Über allen Gipfeln zwitschern jetzt fröhlich zwölf Vögel, während Jürgen Brötchen kauft.\n"
)


def weights(folder):
    return (folder / "model-best/nonproj_parser/model").read_bytes()
