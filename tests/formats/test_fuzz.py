import shutil
import subprocess
import sys

import pytest

from tests.data import ROOT

SETUP = """
from Cython.Build import cythonize
from setuptools import Extension, setup

kernels = Extension("*", ["ipmsolve/formats/**/*.pyx"], extra_compile_args=["-O0", "-g0"])
checks = {"auto_pickle": False, "boundscheck": True, "initializedcheck": True, "wraparound": False, "cdivision": True}
options = {"shared_utility_qualified_name": "ipmsolve._cyutility", "compiler_directives": checks}
setup(ext_modules=cythonize([kernels], **options), packages=[], script_args=["build_ext", "--inplace", "--force"])
"""


def test_mutated_files_on_a_build_with_bounds_checks(tmp_path):
    pytest.importorskip("Cython")
    for folder in "ipmsolve", "tests/formats":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "tests/__init__.py").touch()
    for arguments in ["-c", SETUP], ["-m", "tests.formats.fuzz", "4000"]:
        run = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
    assert str(tmp_path.resolve()) in run.stdout
    assert 0 < int(run.stdout.split()[0]) < 4000
