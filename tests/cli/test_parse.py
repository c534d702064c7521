import gzip
import json
import re
import shutil
import signal
import subprocess
import sysconfig
import time

import pytest

from ..conftest import COMMAND
from ..formats.conll.test_reader import CLEAN, VARIANTS
from ..pipeline.docs.test_docs import CONLLX, PLUS
from ..pipelines import HEARING, TEST, TRAIN, untrained
from ..small_trees import conllu, heads_in, is_tree, read_rows


def with_columns(text, **values):
    """Overwrites columns of word lines, which are named c0 to c9."""
    rows = [line.split("\t") for line in text.split("\n")]
    for row in rows:
        for name, value in values.items() if row[0].isdigit() else ():
            row[int(name[1])] = value
    return "\n".join("\t".join(row) for row in rows)


def validate(path):
    command = [shutil.which("udvalidate", path=sysconfig.get_path("scripts")), "--lang", "ud"]
    result = subprocess.run([*command, "--level", "2", path], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_only_head_and_deprel_change(run, model, write):
    parsed = run("parse", model, write(CLEAN)).stdout
    assert with_columns(parsed, c6="_", c7="_") == with_columns(CLEAN, c6="_", c7="_")
    assert all(map(is_tree, heads_in(parsed)))
    tagged = run("parse", model, write(CLEAN), "--tag").stdout
    assert tagged != parsed and with_columns(tagged, c3="_") == with_columns(parsed, c3="_")


def test_no_gold_column_reaches_the_parser(run, model, write):
    expected = run("parse", model, TEST, "--tag").stdout
    for head in ("_", "", "99", "x", "1"):
        broken = with_columns(TEST.read_text(), c3="SYM", c6=head, c7="zz")
        assert run("parse", model, write(broken), "--tag").stdout == expected


def test_every_variant_parses_as_the_clean_file_from_standard_input(run, model):
    outputs = {run("parse", model, "-", input=content).stdout for content in VARIANTS.values()}
    assert len(outputs) == 1


def test_short_conllx_and_conllu_plus_get_the_columns_that_they_lack(run, model, write):
    for width, expected in ((6, 10), (8, 8)):
        short = "\n".join("\t".join(line.split("\t")[:width]) for line in CONLLX.split("\n"))
        (rows,) = read_rows(run("parse", model, write(short)).stdout)
        assert {len(row) for row in rows} == {expected} and rows[1][5] == "UTR|SIN"
    assert run("parse", model, write(PLUS)).stdout.count("\t1:V\n") == 1
    bare = "# global.columns = ID FORM\n1\tShe\n2\tleft\n\n"
    assert run("parse", model, write(bare)).stdout == (
        "# global.columns = ID FORM HEAD DEPREL\n1\tShe\t2\tnsubj\n2\tleft\t0\troot\n\n"
    )


def test_invalid_sentences_stop_the_run_or_pass_through(run, model, write):
    bad = "# sent_id = x\n1\ta\t_\n7\tb\n\n"
    path = write(conllu([0]) * 3 + bad + conllu([0]))
    stopped = run("parse", model, path, status=1).stderr
    assert re.fullmatch(r"Error: .*line 8 \(sent_id = x\): 3 columns.*--skip-invalid.\n", stopped)
    result = run("parse", model, path, "--skip-invalid")
    assert result.stdout == path.read_text() and result.stderr.count("Skipped") == 1


def rebuild(parsed):
    def unescape(text):
        return json.loads('"' + text.replace(r"\s", " ") + '"')

    pieces = []
    for row in (row for sentence in read_rows(parsed) for row in sentence):
        misc = dict(part.split("=") for part in row[9].split("|") if part != "_")
        after = "" if "SpaceAfter" in misc else misc.get("SpacesAfter", " ")
        pieces += [unescape(misc.get("SpacesBefore", "")), row[1], unescape(after)]
    return "".join(pieces)


@pytest.mark.parametrize("form", ["auto", "lines"])
def test_plain_text_gives_valid_conllu_from_which_it_can_be_rebuilt(run, model, write, form):
    text = (
        f"\n\n  {HEARING} The man\narrived.\u00a0#1\t \n\n\n 2 boats_ \u2028left|" * 1200 + " \n\n"
    )
    parsed = run("parse", model, write(text, "input.txt"), "--input-format", form).stdout
    assert rebuild(parsed) == text
    assert f"# text = {HEARING}" in parsed
    validate(write(parsed))


def test_the_validator_accepts_a_parsed_treebank(run, model, treebank_path, write):
    validate(write(run("parse", model, treebank_path("la_circse", "test"), "--tag").stdout_bytes))


def test_long_runs_of_punctuation_and_blank_lines_do_not_hang(run, model, write):
    text = "(" * 20_000 + "\n" * 500_000 + "a\n"
    assert rebuild(run("parse", model, write(text, "input.txt")).stdout) == text


def test_alternatives_and_confidence(run, model, write):
    plain = run("parse", model, TEST).stdout
    ranked = run("parse", model, TEST, "--n-best", 3, "--confidence").stdout
    assert re.findall(r"parse_rank = (\d)", ranked) == ["1", "2", "3"] * 36
    assert heads_in(ranked)[::3] == heads_in(plain)
    sure = run("parse", model, TEST, "--confidence").stdout
    assert re.sub(r"\t\n", "\t_\n", re.sub(r"\|?HeadConfidence=[01]\.\d{3}", "", sure)) == plain
    assert sure.count("HeadConfidence") == sum(map(len, heads_in(plain)))
    assert run("parse", model, write(sure), "--confidence").stdout == sure
    assert len(heads_in(run("parse", model, "-", "--n-best", 2, input=HEARING).stdout)) == 2


def test_a_beam_width_parses_as_a_pipeline_with_that_width_does(run, tmp_path):
    parses = {}
    for width in (1, 8):
        untrained(scale=0.2, beam_width=width).to_disk(tmp_path / f"width-{width}")
        parses[width] = run("parse", tmp_path / f"width-{width}", TEST).stdout
    assert run("parse", tmp_path / "width-1", TEST, "--beam-width", 8).stdout == parses[8]
    assert parses[8] != parses[1]


def test_keep_arcs_parses_around_a_correction(run, model, write):
    forms, labels = [*HEARING[:-1].split(), "."], ["_"] * 9
    heads = ["_"] * 9
    heads[6], labels[6], heads[7], labels[0] = 4, "mine", 2, "also:mine"
    (rows,) = read_rows(
        run("parse", model, write(conllu(heads, forms, labels)), "--keep-arcs").stdout
    )
    assert [row[6] for row in rows] == list("244077424")
    assert (rows[0][7], rows[6][7]) == ("also:mine", "mine") and rows[7][7] != "_"
    cycle = write(conllu([0]) + conllu([2, 1, "_"]))
    assert re.search(
        "line 3: .*words 1 and 2", run("parse", model, cycle, "--keep-arcs", status=1).stderr
    )


def test_a_linear_model_reads_the_files_tags(run, linear_model, write):
    parsed = write(run("parse", linear_model, TEST).stdout, "parsed.conllu")
    assert json.loads(run("evaluate", TEST, parsed, "--json").stdout)["las"] > 95
    untagged = write(with_columns(TEST.read_text(), c3="_"))
    assert "needs tags" in run("parse", linear_model, untagged, status=1).stderr


def test_the_output_may_be_the_input_and_is_packed_by_its_name(run, model, write):
    path = write(gzip.compress(TEST.read_bytes()), "a.conllu.gz")
    run("parse", model, path, "--output", path)
    assert gzip.decompress(path.read_bytes()) == run("parse", model, TEST).stdout_bytes


def test_a_late_fault_leaves_the_old_output(run, model, write, tmp_path):
    output = write("old", "out/old.conllu")
    run("parse", model, write(TRAIN.read_text() * 4 + "1\tx\n"), "-o", output, status=1)
    assert [path.read_text() for path in output.parent.iterdir()] == ["old"]


@pytest.mark.linux
def test_a_full_disk_leaves_the_old_output(model, write):
    import resource

    output = write("old", "out/old.conllu")
    result = subprocess.run(
        [*COMMAND, "parse", model, TRAIN, "-o", output],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
    )
    assert result.returncode == 1 and re.fullmatch("Error: .*cannot be written.*\n", result.stderr)
    assert [path.read_text() for path in output.parent.iterdir()] == ["old"]


def wait_for(condition):
    for _ in range(15000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("Waited five minutes in vain.")


@pytest.mark.linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_nothing(model, tmp_path, number):
    process = subprocess.Popen(
        [*COMMAND, "parse", model, "-", "-o", tmp_path / "out.conllu"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    process.stdin.write(TRAIN.read_bytes() * 8)
    wait_for(lambda: list(tmp_path.iterdir()))
    process.send_signal(number)
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + number and not list(tmp_path.iterdir())


@pytest.mark.linux
def test_a_closed_pipe_ends_quietly(model, write):
    command = [*COMMAND, "parse", model, write(TRAIN.read_text() * 8)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    process.stdout.read(10)
    process.stdout.close()
    assert process.stderr.read() == b"" and process.wait() == 0
