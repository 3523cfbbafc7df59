import pytest


@pytest.fixture
def _no_model_is_tiny(monkeypatch):
    monkeypatch.setattr("ipmsolve.driver.rungs.simplex.TINY", 0)
