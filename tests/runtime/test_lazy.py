from concurrent.futures import ThreadPoolExecutor
from threading import Event

from ipmsolve.runtime.lazy import lazy
from tests.data import ROOT


class Slow:
    def __init__(self, wait):
        self.wait, self.begun, self.calls = wait, Event(), 0

    @lazy
    def value(self):
        self.calls += 1
        self.begun.set()
        return self.wait()


def test_one_object_does_not_wait_for_another():
    released = Event()
    blocked = Slow(lambda: released.wait(30))
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(lambda: blocked.value)
        blocked.begun.wait()
        other = Slow(lambda: waiting.done())
        assert (other.value, other.value, other.calls) == (False, False, 1)
        released.set()


def test_the_package_has_no_property_that_locks_its_class():
    sources = [path for path in (ROOT / "ipmsolve").rglob("*.py") if path.name != "lazy.py"]
    assert not [path for path in sources if "cached_property" in path.read_text(encoding="utf-8")]
