"""Compile every Cython kernel in the package. IPMSOLVE_BOUNDSCHECK=1 turns bounds checks on."""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("IPMSOLVE_BOUNDSCHECK") == "1"
# Cython's memoryview support is compiled once into this module instead of into every kernel.
SHARED_UTILITY = "ipmsolve._cyutility"
# No flag changes a result. -fno-math-errno lets sqrt be inlined and vectorised.
FLAGS = ["/utf-8"] if sys.platform == "win32" else ["-O3", "-fno-math-errno", "-g0"]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

kernels = [
    Extension(".".join(source.with_suffix("").parts), [str(source)], extra_compile_args=FLAGS)
    for source in sorted(Path("ipmsolve").rglob("*.pyx"))
]
utility = Extension(SHARED_UTILITY, ["ipmsolve/_cyutility.c"], extra_compile_args=FLAGS)

setup(
    ext_modules=cythonize(
        [*kernels, utility],
        build_dir="build/checked" if CHECKED else "build/c",
        shared_utility_qualified_name=SHARED_UTILITY,
        # A process that is spawned, not forked, would run this file again.
        nthreads=CORES if multiprocessing.get_start_method() == "fork" else 0,
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": CORES}},
)
