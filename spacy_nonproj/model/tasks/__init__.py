"""What is predicted about each word apart from its arc, one file a task."""

from ...formats.annotated import AnnotatedText
from .lemmas import Lemmas
from .sentence_starts import SentenceStarts
from .tags import Tags
from .task import Field, WordTask
from .xpos import Xpos

# A name is that of the task's head in the network, and of its inventory in the stored header.
TASKS: dict[str, type[WordTask]] = {
    "tag_head": Tags,
    "boundary_head": SentenceStarts,
    "xpos_head": Xpos,
    "lemma_head": Lemmas,
}


def task_fields() -> list[Field]:
    """Return the fields of the tasks whose values CoNLL-U has no column for."""
    return [task.field for task in TASKS.values() if task.field]


def fields_in(text: AnnotatedText) -> list[Field]:
    """Return those of the `task_fields` that a text has values for."""
    return [field for field in task_fields() if any(text.values.get(field.attribute, ()))]
