"""Compiles each `surprise_cli/kernels/*.pyx`. All else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("surprise_cli/kernels")

# The check that a wheel installs needs no speed, and builds far sooner without.
OPTIMIZATION = os.environ.get("SURPRISE_OPTIMIZATION", "-O3")

# Arguments are checked before a kernel is called, never inside it.
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}

extensions = [
    Extension(
        f"surprise_cli.kernels.{source.stem}",
        [str(source)],
        include_dirs=[str(KERNELS)],
        depends=[str(header) for header in sorted(KERNELS.glob("*.h"))],
        extra_compile_args=[OPTIMIZATION, "-g0", "-fno-math-errno", "-fno-trapping-math"],
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]

if __name__ == "__main__":  # Cython's worker processes may import this file.
    translated = cythonize(
        extensions,
        build_dir="build",
        compiler_directives=DIRECTIVES,
        nthreads=os.cpu_count() or 0,
        cache=os.environ.get("SURPRISE_CYTHON_CACHE", False),
    )
    setup(ext_modules=translated, options={"build_ext": {"parallel": os.cpu_count()}})
