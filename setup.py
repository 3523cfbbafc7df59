"""Compile every Cython kernel in the package.

IPMSOLVE_BOUNDSCHECK=1 turns bounds checks on. IPMSOLVE_ABI3=1 makes a wheel that uses only the limited API of Python
3.11, and so serves every later version. That is not the default, since it slows the smallest solves by a sixth.
"""

import os
import runpy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("IPMSOLVE_BOUNDSCHECK") == "1"
# Cython's memoryview support is compiled once into this module instead of into every kernel.
SHARED_UTILITY = "ipmsolve._cyutility"
# No flag changes a result. -fno-math-errno lets sqrt be inlined and vectorised. Clang and mingw take GCC's flags.
GCC_FLAGS = ["-O3", "-fno-math-errno", "-g0"]
MSVC_FLAGS = ["/utf-8"]
CORES = runpy.run_path("ipmsolve/runtime/cores.py")["usable_cores"]()
ABI3 = os.environ.get("IPMSOLVE_ABI3") == "1"
ABI3_MACRO = ("Py_LIMITED_API", "0x030B0000")
# A folder of its own keeps the binaries of other builds out of the wheel, where Python would prefer them.
ABI3_OPTIONS = {"bdist_wheel": {"py_limited_api": "cp311"}, "build": {"build_base": "build/abi3"}}


class BuildKernels(build_ext):
    def build_extension(self, ext):
        ext.extra_compile_args = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GCC_FLAGS
        super().build_extension(ext)


def extensions():
    """Cython's C is the same for every Python, compiler and platform, so all builds share it."""
    sources = sorted(Path("ipmsolve").rglob("*.pyx"))
    kernels = [Extension(".".join(source.with_suffix("").parts), [str(source)]) for source in sources]
    translated = cythonize(
        [*kernels, Extension(SHARED_UTILITY, ["ipmsolve/_cyutility.c"])],
        build_dir="build/checked" if CHECKED else "build/c",
        shared_utility_qualified_name=SHARED_UTILITY,
        nthreads=CORES if CORES > 1 else 0,
        cache=os.environ.get("CYTHON_CACHE_DIR", False),
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )
    if ABI3:
        for extension in translated:
            extension.py_limited_api = True
            extension.define_macros = [*extension.define_macros, ABI3_MACRO]
    return translated


# Cython's processes import this file again, unless they are forked.
if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildKernels},
        options={"build_ext": {"parallel": CORES}} | (ABI3_OPTIONS if ABI3 else {}),
    )
