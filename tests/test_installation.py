"""The package as it is installed, and the project file as it is run."""

import json
import os
import shutil
import site
import subprocess
import sys

import pytest
import spacy

from .cli.test_commands import SMALL
from .pipelines import DEV, HEARING, REPOSITORY, TEST, TRAIN
from .repositories import GIT, make_repository
from .treebanks import raw_text

pytestmark = pytest.mark.slow
QUICK = [*map(str, SMALL), "--training.max_epochs", "6"]
OVERRIDES = " ".join(f"{key[2:]}={value}" for key, value in zip(QUICK[::2], QUICK[1::2]))


def call(*command, cwd, **environment):
    result = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def copy_checkout(folder):
    built = ("*.so", "*.egg-info", "__pycache__")
    for name in ("spacy_nonproj", "configs", "examples", "scripts", "recipes"):
        shutil.copytree(REPOSITORY / name, folder / name, ignore=shutil.ignore_patterns(*built))
    for name in (
        "pyproject.toml",
        "setup.py",
        "MANIFEST.in",
        "README.md",
        "LICENSE",
        "project.yml",
    ):
        shutil.copy(REPOSITORY / name, folder)
    return folder


@pytest.mark.linux
@pytest.mark.parametrize(("source", "compiler"), [("wheel", "gcc"), ("git", "clang")])
def test_an_installed_package_trains_and_loads_with_no_import(tmp_path, source, compiler):
    """The wheel is built from the source distribution, so that is tested too."""
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    checkout, python = copy_checkout(tmp_path / "checkout"), tmp_path / "venv/bin/python"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=checkout, CC=compiler)
        (target,) = tmp_path.glob("*.whl")
    else:
        make_repository(checkout)
        target = f"git+{checkout.as_uri()}"
    call(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    call(python, "-m", "pip", "install", "--no-deps", target, cwd=tmp_path, CC=compiler)
    # The dependencies are borrowed. A folder added this way does not bring its editable installs.
    (next(tmp_path.glob("venv/lib/*/site-packages")) / "borrowed.pth").write_text(
        site.getsitepackages()[0]
    )
    if source == "wheel":  # The clone's own source is not compiled, and must not get in the way.
        overrides = ("--vars.overrides", "training.max_steps=1")
        project = (python, "-m", "spacy", "project", "run", "train", checkout, *overrides)
        call(*project, cwd=tmp_path)
        call(python, "examples/demo.py", "training/model-best", cwd=checkout)
        call(python, "-c", "import spacy; spacy.load('training/model-best')", cwd=checkout)
    shutil.rmtree(checkout)
    shutil.copytree(REPOSITORY / "tests/installed", tmp_path / "tests/installed")
    shutil.copytree(REPOSITORY / "examples", tmp_path / "examples")
    where = call(python, "-c", "import spacy_nonproj; print(spacy_nonproj.__file__)", cwd=tmp_path)
    assert where.startswith(str(tmp_path / "venv"))
    # No compiler is on this path.
    call(python, "-m", "pytest", "-q", "tests/installed", cwd=tmp_path, PATH=str(python.parent))


def test_a_clone_that_is_not_compiled_or_installed_says_so(tmp_path):
    command = [sys.executable, "-m", "spacy_nonproj", "--version"]
    result = subprocess.run(command, cwd=copy_checkout(tmp_path), capture_output=True, text=True)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "run `pip install --editable .`" in result.stderr


@pytest.fixture
def project(tmp_path):
    folder = copy_checkout(tmp_path / "project")
    shutil.rmtree(folder / "spacy_nonproj")
    return lambda *arguments: call(sys.executable, "-m", "spacy", "project", *arguments, cwd=folder)


def test_the_project_downloads_trains_evaluates_and_packages(project, tmp_path):
    remote = tmp_path / "remote" / "UD_Toy-Test"
    remote.mkdir(parents=True)
    for path in (TRAIN, TEST):
        shutil.copy(path, remote / path.name.replace("toy", "xx_toy-ud"))
    make_repository(remote)
    variables = ("--vars.treebank", remote.name, "--vars.repositories", remote.parent.as_uri())
    project("assets", ".", *variables)
    other = shutil.copy(DEV, tmp_path / "another treebank.conllu")
    output = project(
        "run", "all", ".", *variables, "--vars.overrides", OVERRIDES, "--vars.also", other
    )
    assert "another treebank" in (tmp_path / "project/training/model-best/meta.json").read_text()
    assert "Crossing arcs" in output and (tmp_path / "project/metrics/report.html").exists()
    assert list(tmp_path.glob("project/packages/*/dist/*.tar.gz"))


def test_the_latin_recipe_fetches_each_source_at_its_commit_and_packages(project, tmp_path):
    recipe = tmp_path / "project/recipes/latin"
    sources = json.loads((recipe / "sources.json").read_text())
    for source in sources:
        remote = tmp_path / "remote" / source["repository"]
        remote.mkdir(parents=True)
        is_text = source["role"] == "text"
        file = remote / ("text.txt" if is_text else "la-ud-train.conllu")
        file.write_text(raw_text(8) if is_text else TEST.read_text())
        make_repository(remote)
        source["commit"] = call("git", "rev-parse", "--short", "HEAD", cwd=remote).strip()
        file.write_text("A later commit, which must not be used.")
        call(*GIT, "commit", "-am", "Later", cwd=remote)
    (recipe / "sources.json").write_text(json.dumps(sources))
    overrides = f"{OVERRIDES} pretraining.max_epochs=0.2"
    remotes = (tmp_path / "remote").as_uri()
    project(
        "run", "all", "recipes/latin", "--vars.repositories", remotes, "--vars.overrides", overrides
    )
    assert (recipe / "packages/la_nonproj-0.0.0/dist/la_nonproj-0.0.0.tar.gz").exists()
    meta = json.loads((recipe / "packages/la_nonproj-0.0.0/meta.json").read_text())
    assert [s["commit"] for s in meta["sources"]] == [s["commit"] for s in sources]
    assert "CC BY-NC-SA" in meta["license"] and meta["performance"]["las"] > 0
    assert (recipe / "training/stages/pretrained/encoder.bin").exists()
    card = (recipe / "training/README.md").read_text()
    assert all(source["commit"] in card for source in sources if source["role"] != "text")


def test_a_papers_command_writes_its_table(project, tmp_path):
    output = project("run", "nivre-nilsson", ".")
    assert (
        "head+path" in output
        and "McNemar" in (tmp_path / "project/metrics/nivre-nilsson.html").read_text()
    )


def test_the_project_compares_the_systems(project, tmp_path):
    output = project(
        "run", "systems", ".", "--vars.preset", "linear", "--vars.overrides=training.max_epochs=1"
    )
    assert (
        "McNemar" in output
        and "covington" in (tmp_path / "project/metrics/systems.html").read_text()
    )


def test_spacys_own_commands_work_on_our_configs_and_pipelines(run, tmp_path):
    def spacy_command(*arguments):
        return call(sys.executable, "-m", "spacy", *arguments, cwd=tmp_path)

    config, paths = (
        REPOSITORY / "configs/efficiency.cfg",
        ("--paths.train", TRAIN, "--paths.dev", DEV),
    )
    assert "Config is valid" in spacy_command("debug", "config", config, *paths)
    table = spacy_command(
        "train", config, "-o", ".", *paths, *QUICK, "--training.eval_frequency", 50
    )
    assert "NONPROJ_F" in table
    run("convert", TEST, tmp_path / "test.spacy")
    spacy_command("evaluate", "model-best", "test.spacy", "-o", "scores.json")
    assert json.loads((tmp_path / "scores.json").read_text())["nonproj_f"] > 0.5
    assert "words/s" in spacy_command(
        "benchmark", "speed", "model-best", "test.spacy", "--batches", 30, "-w", 1
    )
    (tmp_path / "assemble.cfg").write_text(
        '[nlp]\nlang = "xx"\npipeline = ["nonproj_parser"]\n[components]\n'
        '[components.nonproj_parser]\nsource = "model-best"\n'
    )
    spacy_command("assemble", "assemble.cfg", "assembled")
    assert spacy.load(tmp_path / "assembled")(HEARING)[6].head.text == "hearing"
