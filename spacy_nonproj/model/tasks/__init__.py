"""What is predicted about each word apart from its arc, one file a task."""

from .lemmas import Lemmas
from .sentence_starts import SentenceStarts
from .tags import Tags
from .task import WordTask
from .xpos import Xpos

# A name is that of the task's head in the model, and of its inventory in the stored header.
TASKS: dict[str, type[WordTask]] = {
    "tag_head": Tags,
    "boundary_head": SentenceStarts,
    "xpos_head": Xpos,
    "lemma_head": Lemmas,
}
