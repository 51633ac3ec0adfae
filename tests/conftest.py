import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("CASTRO_CACHE", str(Path(__file__).parent.parent / "build" / "cache"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

lenient_approx = pytest.approx


def strict_approx(expected, rel=None, abs=None, nan_ok=False):
    """pytest's own also accepts any difference below 1e-12, whatever `rel` says. Here that has to be asked for."""
    if abs is None:
        rel, abs = 1e-6 if rel is None else rel, 0
    return lenient_approx(expected, rel=rel, abs=abs, nan_ok=nan_ok)


pytest.approx = strict_approx


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever calls support.shared is marked, so that -m upstream_data lists all that a plain clone skips."""
    for item in items:
        if "shared" in item.function.__code__.co_names:
            item.add_marker(pytest.mark.upstream_data)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
