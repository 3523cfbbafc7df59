"""Holding BLAS to one thread, and giving the caller's setting back."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from ipmsolve.runtime.threads import find_libraries_again, single_threaded_blas
from tests.data import ROOT


def settings():
    return [library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"]


@pytest.mark.parametrize("first_to_end", [0, 1])
def test_runs_that_overlap_in_two_threads_restore_the_setting(first_to_end):
    find_libraries_again()  # other tests load more of them
    with single_threaded_blas():  # loads the libraries
        pass
    before = settings()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        runs = [(one, single_threaded_blas()), (other, single_threaded_blas())]
        for thread, run in runs:
            thread.submit(run.__enter__).result()
        for thread, run in runs[first_to_end], runs[1 - first_to_end]:
            assert set(thread.submit(settings).result()) <= {1}
            thread.submit(run.__exit__, None, None, None).result()
        assert settings() == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space, and /proc")
def test_without_room_for_the_buffers_of_blas_a_large_factor_is_refused_and_a_small_one_is_not():
    """OpenBLAS would try for ever to map its buffer, deaf to the time limit."""
    script = """
import resource, numpy as np, ipmsolve, ipmsolve.driver.entry, ipmsolve.kkt.auto, scipy.linalg
rng = np.random.default_rng(0)
matrices = rng.random((4, 9)), rng.random((1200, 2000)) * (rng.random((1200, 2000)) < 0.01)
models = [ipmsolve.Model(np.ones(a.shape[1]), a, a.sum(1), a.sum(1)) for a in matrices]
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 30 * 2**20,) * 2)
for model in models:
    result = ipmsolve.solve(model, precond="chol", no_presolve=True, threads=1)
    print(result.status, result.message)
"""
    environment = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
    small, large = subprocess.check_output(
        [sys.executable, "-c", script], env=environment, text=True, timeout=120
    ).splitlines()
    assert small.startswith("optimal") and large.startswith("stalled") and "memory" in large
