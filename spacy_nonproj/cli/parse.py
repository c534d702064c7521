"""The command `parse`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..errors import InputError
from ..files.input import TextFile, codec_name
from ..files.locks import is_among, own_file, own_folder, refuse_replacing
from ..files.terminal import say
from ..formats.chunks import Chunk
from ..formats.lexicon_table import read_lexicon
from ..formats.running_text.passages import DEFAULT_TEXT_KEY, TextOptions
from ..formats.running_text.readers import FORMATS, read_any_format
from ..parsing.job import Job, Mapper
from ..parsing.output_folder import mirror
from ..parsing.parse_options import ParseOptions, choose_columns, column_names
from ..parsing.processes import Pool
from ..parsing.ray_cluster import ray_mapper
from ..parsing.worker import Worker
from ..syntax.search.beam import MAX_WIDTH
from .options import AsWritten, Encoding, GpuId, Lexicon, Output, SkipInvalid, TextKey, reporter


def parse(
    model: Annotated[
        str, Argument(metavar="MODEL", help="A pipeline's folder, or its package name.")
    ],
    inputs: Annotated[
        list[Path], Argument(metavar="INPUT...", help="Files, folders, or - for standard input.")
    ],
    output: Output = None,
    beam_width: Annotated[
        int | None,
        Option(min=1, max=MAX_WIDTH, help="How many hypotheses to keep. 1 is greedy, and fastest."),
    ] = None,
    tag: Annotated[bool, Option("--tag", help="Also write UPOS and FEATS.")] = False,
    columns: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help=f"Also write these columns of a CoNLL file: {','.join(column_names())} or all.",
        ),
    ] = None,
    confidence: Annotated[
        bool,
        Option("--confidence", help="Write each head's probability as HeadConfidence in MISC."),
    ] = False,
    keep_arcs: Annotated[
        bool, Option("--keep-arcs", help="Keep each HEAD and DEPREL that is not _.")
    ] = False,
    n_best: Annotated[
        int, Option(min=0, max=MAX_WIDTH, help="Write up to so many trees for each sentence.")
    ] = 0,
    input_format: Annotated[
        str, Option(help=f"The input's format: {', '.join(FORMATS)}.")
    ] = "auto",
    text_key: TextKey = DEFAULT_TEXT_KEY,
    offsets: Annotated[
        bool, Option("--offsets", help="Write each token's place as TokenRange in MISC.")
    ] = False,
    lexicon: Lexicon = None,
    as_written: AsWritten = False,
    encoding: Encoding = None,
    skip_invalid: SkipInvalid = False,
    n_process: Annotated[int, Option(min=1, help="How many worker processes to use.")] = 1,
    ray: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Parse on this Ray cluster, or on a new one with local."),
    ] = None,
    gpu_id: GpuId = -1,
) -> None:
    """Parse CoNLL, plain text, JSON Lines, TEI, HTML or Parquet.

    With several inputs, or a folder, --output is a folder, which gets a file for each.
    """
    if str(lexicon) == "-" and "-" in map(str, inputs):
        raise InputError("Only one of the files can be standard input.")
    written = choose_columns(columns, tag)
    options = ParseOptions(
        model,
        beam_width,
        written,
        confidence,
        keep_arcs,
        n_best,
        skip_invalid,
        gpu_id,
        as_written,
        offsets,
        read_lexicon(lexicon) if lexicon else None,
    )
    if input_format not in FORMATS:
        raise InputError(f"Unknown format {input_format!r}. Choose from: {', '.join(FORMATS)}.")
    if encoding:
        codec_name(encoding)  # refuses an unknown one
    has_several = len(inputs) > 1 or inputs[0].is_dir()
    reading = TextOptions(input_format, text_key, reporter(skip_invalid))
    job = Job(options, encoding, reading)
    if has_several or (output and output.is_dir()):
        if output is None:
            raise InputError("Several files need an output folder. Name one with --output.")
        outputs, left_out = mirror(inputs, output)
        for path, cause in left_out.items():
            say(f"Left out {path}: {cause}.")
        with own_folder(output):
            job.add_folder(outputs, output)
            n_words = _run(job, n_process, ray) if job.files else 0
        say(
            f"Parsed {n_words:,} words. Files: {len(job.files) - len(job.failed)} parsed, "
            f"{len(outputs) - len(job.files) - job.n_refused} skipped as finished, "
            f"{len(job.failed) + job.n_refused} failed."
        )
    else:
        if output and output.is_file():
            refuse_replacing(output, [lexicon, *_files_of_pipeline(model)])
        source = output if output and str(inputs[0]) == "-" else inputs[0]
        if is_among(output, inputs) and not _is_conll(source, encoding, reading):
            refuse_replacing(output, inputs)
        with own_file(output):
            job.add_file(inputs[0], output)
            _run(job, n_process, ray)
    if job.failed or job.n_refused:
        raise Exit(1)


def _files_of_pipeline(model: str) -> list[Path]:
    """Return the files that spaCy reads in a pipeline's folder. The user's lie at its top."""
    folder = Path(model)
    own = (folder / name for name in ("config.cfg", "meta.json", "tokenizer"))
    return [*own, *folder.glob("*/*")]


def _is_conll(path: Path, encoding: str | None, reading: TextOptions) -> bool:
    """Whether a file is read as CoNLL, all of which its parse keeps."""
    with closing(TextFile(path, encoding)) as file:
        return isinstance(next(read_any_format(file, reading), None), Chunk)


def _run(job: Job, n_process: int, ray: str | None) -> int:
    """Do the job, and return the number of words that were parsed."""
    with _workers(job.options, n_process, ray) as mapper:
        return job.run(mapper)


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
