"""A pipeline as a wheel. It has the layout that `spacy package` gives, and needs no build tools."""

import base64
import csv
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from spacy.util import load_meta

from ..files.output import open_output

# spaCy calls `load`, and that finds the pipeline in a folder named for the package and version.
MODULE = '''"""A trained spaCy pipeline."""

from pathlib import Path

from spacy.util import get_model_meta, load_model_from_init_py

__version__ = get_model_meta(Path(__file__).parent)["version"]


def load(**overrides):
    return load_model_from_init_py(__file__, **overrides)
'''
TAG = "py3-none-any"
WHEEL = f"Wheel-Version: 1.0\nGenerator: spacy-nonproj\nRoot-Is-Purelib: true\nTag: {TAG}\n"
# A regular file that all may read, as a zip file notes that.
FILE_MODE = 0o100644 << 16


def package_name(meta: dict[str, Any]) -> str:
    """Return the name by which pip and `spacy.load` know a pipeline."""
    return f"{meta['lang']}_{meta['name']}"


def wheel_name(meta: dict[str, Any]) -> str:
    """Return the name of a pipeline's wheel."""
    return f"{package_name(meta)}-{meta['version']}-{TAG}.whl"


def write_wheel(model: Path, description: str, folder: Path) -> Path:
    """Write the wheel of a pipeline into a folder. `description` is in Markdown."""
    meta = load_meta(model / "meta.json")
    path = folder / wheel_name(meta)
    info = f"{package_name(meta)}-{meta['version']}.dist-info"
    record = io.StringIO()
    rows = csv.writer(record, lineterminator="\n")
    with open_output(path) as file, ZipFile(file, "w") as wheel:
        for name, data in _contents(model, meta, info, description):
            _add(wheel, name, data)
            digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=")
            rows.writerow([name, f"sha256={digest.decode()}", len(data)])
        rows.writerow([f"{info}/RECORD", "", ""])
        _add(wheel, f"{info}/RECORD", record.getvalue().encode())
    return path


def _add(wheel: ZipFile, name: str, data: bytes) -> None:
    """Add a file with no date, so that the same pipeline always gives the same wheel."""
    entry = ZipInfo(name)
    entry.external_attr = FILE_MODE
    wheel.writestr(entry, data, ZIP_DEFLATED)


def _contents(
    model: Path, meta: dict[str, Any], info: str, description: str
) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each file of the wheel, but for the list of them."""
    package = package_name(meta)
    yield f"{package}/__init__.py", MODULE.encode()
    yield f"{package}/meta.json", (model / "meta.json").read_bytes()
    for path in sorted(filter(Path.is_file, model.rglob("*"))):
        inner = path.relative_to(model).as_posix()
        yield f"{package}/{package}-{meta['version']}/{inner}", path.read_bytes()
    fields = [
        ("Metadata-Version", "2.1"),
        ("Name", package),
        ("Version", meta["version"]),
        ("Summary", meta["description"]),
        ("License", meta["license"]),
        *(("Requires-Dist", r) for r in (f"spacy{meta['spacy_version']}", *meta["requirements"])),
        ("Description-Content-Type", "text/markdown"),
    ]
    header = "".join(f"{key}: {' '.join(value.split())}\n" for key, value in fields)
    yield f"{info}/METADATA", f"{header}\n{description}".encode()
    yield f"{info}/WHEEL", WHEEL.encode()
    yield f"{info}/entry_points.txt", f"[spacy_models]\n{package} = {package}\n".encode()
