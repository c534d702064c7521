"""Builds every .pyx file in the package. The rest of the metadata is in pyproject.toml."""

import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# `make sanitize` builds with bounds checks and AddressSanitizer.
SANITIZE = bool(os.environ.get("NONPROJ_SANITIZE"))
SANITIZER = ["-fsanitize=address"] if SANITIZE else []
# Fusing a product with a sum would make results differ from one processor to another.
MSVC_FLAGS = ["/O2", "/std:c11", "/fp:precise"]
GCC_FLAGS = ["-O1", "-g"] if SANITIZE else ["-O3", "-g0"]
GCC_FLAGS += ["-ffp-contract=off", "-fno-trapping-math", "-fno-math-errno", "-fno-wrapv"]
KERNELS = Path("spacy_nonproj/model/kernels")
# Cython's memoryview support, compiled once instead of in each module.
SHARED = "spacy_nonproj._cython_shared"


class BuildWithFlags(build_ext):
    def build_extensions(self) -> None:
        is_msvc = self.compiler.compiler_type == "msvc"
        for module in self.extensions:
            module.extra_compile_args = MSVC_FLAGS if is_msvc else GCC_FLAGS + SANITIZER
            module.extra_link_args = SANITIZER
        # As an option of `setup`, this would not reach an editable install.
        self.parallel = os.cpu_count()
        super().build_extensions()


def extension(name: str, source: Path) -> Extension:
    has_kernels = source == KERNELS / "table.pyx"
    c_files, headers = (
        sorted(KERNELS.glob(kind)) if has_kernels else [] for kind in ("*.c", "*.h")
    )
    return Extension(
        name,
        [path.as_posix() for path in (source, *c_files)],
        depends=[path.as_posix() for path in headers],
        include_dirs=[KERNELS.as_posix()],
    )


modules = [
    extension(".".join(source.with_suffix("").parts), source)
    for source in sorted(Path("spacy_nonproj").rglob("*.pyx"))
]
Path("build/cython").mkdir(parents=True, exist_ok=True)
setup(
    ext_modules=cythonize(
        [*modules, extension(SHARED, Path("build/cython/_cython_shared.c"))],
        build_dir="build/cython",
        # CI builds the package several times. Cython keeps its C there, by the sources' content.
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        # Where a new process does not fork, it would run this whole file again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "autotestdict": False,
        },
    ),
    cmdclass={"build_ext": BuildWithFlags},
)
