import gzip

import pytest

from spacy_nonproj.parsing import resume
from spacy_nonproj.parsing.worker import Worker

from ..pipelines import TRAIN


@pytest.mark.parametrize(
    ("name", "read"), [("out.conllu", bytes), ("out.conllu.gz", gzip.decompress)]
)
@pytest.mark.parametrize(("options", "n_chunks"), [((), 2), (("--beam-width", 1), 4)])
def test_a_large_file_goes_on_from_where_it_was_cut_off(
    run, model, write, monkeypatch, name, read, options, n_chunks
):
    source, output, chunks = write(TRAIN.read_text() * 9), write("old", f"out/{name}"), []
    expected, work = run("parse", model, source, *options).stdout_bytes, Worker.__call__

    def count_and_stop_once(self, task):
        chunks.extend([task.chunk] if task.chunk else [])
        if len(chunks) == 3:
            raise KeyboardInterrupt
        return work(self, task)

    monkeypatch.setattr(resume, "BOOKMARK_SECONDS", -1)
    monkeypatch.setattr(Worker, "__call__", count_and_stop_once)
    run("parse", model, source, "-o", output, status=130)
    assert output.read_text() == "old"
    run("parse", model, source, "-o", output, *options)
    assert len(chunks) == 3 + n_chunks and read(output.read_bytes()) == expected
    assert list(output.parent.iterdir()) == [output]


def test_what_a_cut_off_run_left_is_not_used_if_it_has_changed(run, model, write, monkeypatch):
    source, output = write(TRAIN.read_text() * 9), write("old", "out/out.conllu")
    expected, work = run("parse", model, source).stdout_bytes, Worker.__call__

    def stop_later(self, task):
        if task.chunk.first_line > 1:
            raise KeyboardInterrupt
        return work(self, task)

    with monkeypatch.context() as patch:
        patch.setattr(resume, "BOOKMARK_SECONDS", -1)
        patch.setattr(Worker, "__call__", stop_later)
        run("parse", model, source, "-o", output, status=130)
    (partial,) = output.parent.glob(".*.partial")
    partial.write_bytes(partial.read_bytes().replace(b"boat", b"goat"))
    run("parse", model, source, "-o", output)
    assert output.read_bytes() == expected
