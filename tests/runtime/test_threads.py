"""Holding BLAS to one thread, and giving the caller's setting back."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from ipmsolve.runtime.threads import find_libraries_again, single_threaded_blas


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
