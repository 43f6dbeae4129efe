import os

# The threading layer on which a parallel=True kernel would abort the process.
os.environ.setdefault("NUMBA_THREADING_LAYER", "workqueue")
# Two test processes share two cores, where BLAS's waiting threads would slow both.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import denoise_core as dc

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out browser tests and those marked slow")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        slow = {each for each in items if each.get_closest_marker("slow") or "browser" in each.fixturenames}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [each for each in items if each not in slow]


@pytest.fixture
def camera():
    return dc.sample("camera")


@pytest.fixture
def face():
    """A small natural picture in colour, with edges, texture and flat areas."""
    return dc.sample("astronaut")[20:212, 130:322]
