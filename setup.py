"""Builds the compiled modules. The rest of the package's configuration is in pyproject.toml."""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCE = Path("src")
MULTIMODULAR = SOURCE / "khopflint/multimodular"
POINTWISE = SOURCE / "khopflint/engines/generator/pointwise"

# For each Cython module that has SIMD routines, the C file of routines that is linked into it.
ROUTINES = {
    MULTIMODULAR / "field.pyx": MULTIMODULAR / "simd.c",
    POINTWISE / "sweep.pyx": POINTWISE / "runs.c",
}

# KHOPFLINT_SANITIZE=1 builds for the address and undefined-behaviour sanitizers.
if os.environ.get("KHOPFLINT_SANITIZE") == "1":
    LINK = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    COMPILE = ["-O1", "-g", "-fno-wrapv", *LINK]
else:
    LINK = []
    COMPILE = [] if sys.platform == "win32" else ["-O2", "-g0"]

# At -O2, clang leaves the loops of Pascal's rule a third slower than gcc does.
SIMD_COMPILE = ["-O3" if flag == "-O2" else flag for flag in COMPILE]
# Exact arithmetic in doubles must be compiled as it is written, whatever CFLAGS says.
SIMD_COMPILE += [] if sys.platform == "win32" else ["-fno-fast-math", "-ffp-contract=off"]


def extension(pyx: Path) -> Extension:
    """The extension module for one .pyx file, with its SIMD routines if it has any."""
    simd = pyx in ROUTINES
    sources = [pyx, ROUTINES[pyx]] if simd else [pyx]
    return Extension(
        ".".join(pyx.relative_to(SOURCE).with_suffix("").parts),
        [path.as_posix() for path in sources],
        include_dirs=[MULTIMODULAR.as_posix(), pyx.parent.as_posix()],
        depends=[path.as_posix() for path in pyx.parent.glob("*.h")],
        extra_compile_args=SIMD_COMPILE if simd else COMPILE,
        extra_link_args=LINK,
    )


setup(
    ext_modules=cythonize(
        [extension(pyx) for pyx in sorted(SOURCE.rglob("*.pyx"))],
        build_dir="build/cython",
        # Cythonize in parallel only if the workers are forked. Others would run this file again.
        nthreads=(os.cpu_count() or 0) if multiprocessing.get_start_method() == "fork" else 0,
        include_path=[SOURCE.as_posix()],
        compiler_directives={"language_level": 3, "cdivision": True, "auto_pickle": False},
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
