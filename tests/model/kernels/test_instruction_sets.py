"""The kernels alone, built by other compilers and for other processors."""

import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from spacy_nonproj.model.kernels.table import INSTRUCTION_SET

from ...pipelines import REPOSITORY

pytestmark = pytest.mark.linux
KERNELS = REPOSITORY / "spacy_nonproj/model/kernels"
STRICT = ["-std=c11", "-pedantic-errors", "-Wall", "-Werror", "-O2", "-ffp-contract=off"]


def need(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return program


def build(compiler, output, *flags):
    sources = [Path(__file__).with_name("check_kernels.c"), *KERNELS.glob("*.c")]
    subprocess.check_call(
        [need(compiler), *STRICT, *flags, "-I", KERNELS, *sources, "-lm", "-o", output]
    )
    return output


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_this_processors_kernels_match_the_portable_ones(compiler, tmp_path):
    ran = subprocess.check_output([build(compiler, tmp_path / "check")], text=True).split()
    assert (ran[0], ran[-1]) == (INSTRUCTION_SET, "portable")


def test_every_x86_set_matches_the_portable_one_through_simde(tmp_path):
    if platform.machine() != "x86_64" or not Path("/usr/include/simde").exists():
        pytest.skip("this needs SIMDe's headers, on x86-64")
    program = build("gcc", tmp_path / "check", "-DNONPROJ_SIMDE", "-Og", "-Wno-psabi")
    ran = subprocess.check_output([program], text=True).split()
    assert ran == ["avx512_vnni", "avx_vnni", "avx2", "portable"]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="this needs x86-64")
def test_the_x86_set_is_the_best_of_those_that_linux_reports():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    found = [name for name in ("avx512_vnni", "avx_vnni", "avx2") if name in flags]
    assert [*found, "portable"][0] == INSTRUCTION_SET


def test_the_neon_kernels_match_the_portable_ones_under_emulation(tmp_path):
    program = build("aarch64-linux-gnu-gcc", tmp_path / "check", "-static")
    for processor, expected in (("cortex-a53", ["neon"]), ("neoverse-n1", ["neon_dot", "neon"])):
        ran = subprocess.check_output([need("qemu-aarch64"), "-cpu", processor, program], text=True)
        assert ran.split() == [*expected, "portable"]


def test_the_kernels_compile_for_windows(tmp_path):
    assert build("x86_64-w64-mingw32-gcc", tmp_path / "check.exe", "-Og").read_bytes()[:2] == b"MZ"
