"""The command `parse`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..corpus.cluster import ray_mapper
from ..corpus.folders import mirror
from ..corpus.job import Job, Mapper
from ..corpus.options import ParseOptions, choose_columns, column_names
from ..corpus.processes import Pool
from ..corpus.worker import Worker
from ..errors import InputError
from ..formats.input import TextFile
from ..formats.layout import FORMATS
from ..formats.terminal import say
from ..syntax.search.beam import MAX_WIDTH
from .options import Encoding, GpuId, Output, SkipInvalid


def parse(
    model: Annotated[str, Argument(help="A pipeline's folder, or its package name.")],
    inputs: Annotated[list[Path], Argument(metavar="INPUT...", help="Files, folders, or -.")],
    output: Output = None,
    beam_width: Annotated[int | None, Option(min=1, max=MAX_WIDTH, help="1 is greedy.")] = None,
    tag: Annotated[bool, Option("--tag", help="Also write UPOS and FEATS.")] = False,
    columns: Annotated[
        str | None,
        Option(metavar="LIST", help=f"Also write these: {','.join(column_names())} or all."),
    ] = None,
    confidence: Annotated[
        bool, Option("--confidence", help="Write HeadConfidence in MISC.")
    ] = False,
    keep_arcs: Annotated[bool, Option("--keep-arcs", help="Parse around the arcs given.")] = False,
    n_best: Annotated[int, Option(min=0, max=MAX_WIDTH, help="Write this many trees each.")] = 0,
    input_format: Annotated[str, Option(help=f"One of: {', '.join(FORMATS)}.")] = "auto",
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
    n_process: Annotated[int, Option(min=1, help="Worker processes.")] = 1,
    ray: Annotated[str | None, Option(metavar="ADDRESS", help="A Ray cluster, or local.")] = None,
    gpu_id: GpuId = -1,
) -> None:
    """Parse CoNLL-U, CoNLL-X or plain text.

    Several inputs are mirrored into a folder.
    """
    written = choose_columns(columns, tag)
    options = ParseOptions(
        model, beam_width, written, confidence, keep_arcs, n_best, skip_invalid, gpu_id
    )
    if input_format not in FORMATS:
        raise InputError(f"Unknown format {input_format!r}. Choose from: {', '.join(FORMATS)}.")
    TextFile(inputs[0], encoding)  # refuses an unknown encoding
    job = Job(options, encoding, input_format)
    n_finished = None
    if len(inputs) > 1 or inputs[0].is_dir() or (output and output.is_dir()):
        if output is None:
            raise InputError("Several files need an output folder. Name one with --output.")
        outputs, left_out = mirror(inputs, output)
        for file in left_out:
            say(f"Left out {file}: its name is not that of a CoNLL or text file.")
        job.add_folder(outputs, output)
        n_finished = len(outputs) - len(job.files)
    else:
        job.add_file(inputs[0], output)
    n_words = 0
    if job.files:
        with _workers(options, n_process, ray) as mapper:
            n_words = job.run(mapper)
    if n_finished is not None:
        say(
            f"Parsed {n_words:,} words. Files: {len(job.files) - len(job.failed)} parsed, "
            f"{n_finished} skipped as finished, {len(job.failed)} failed."
        )
    if job.failed:
        raise Exit(1)


@contextmanager
def _workers(options: ParseOptions, n_process: int, ray: str | None) -> Iterator[Mapper]:
    """Give what does the tasks: Ray, a pool of processes, or this process."""
    if ray is not None:
        with ray_mapper(options, ray, n_process) as mapper:
            yield mapper
    elif n_process > 1:
        with closing(Pool(options, n_process)) as pool:
            yield pool.map
    else:
        yield partial(map, Worker(options))
