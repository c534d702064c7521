"""Builds every .pyx file in the package. The rest of the metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# `make sanitize` builds with bounds checks and AddressSanitizer.
SANITIZE = bool(os.environ.get("NONPROJ_SANITIZE"))
SANITIZER = ["-fsanitize=address"] if SANITIZE else []
FLAGS = ["-O1", "-g"] if SANITIZE else ["-O3", "-g0"]
FLAGS += ["-fopenmp-simd", "-fno-trapping-math", "-fno-math-errno", "-fno-wrapv", *SANITIZER]
# Cython's memoryview support, compiled once instead of in each module.
SHARED = "spacy_nonproj._cython_shared"


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        depends=[header.as_posix() for header in source.parent.glob("*.h")],
        include_dirs=["spacy_nonproj/kernels"],
        extra_compile_args=FLAGS,
        extra_link_args=SANITIZER,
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
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
