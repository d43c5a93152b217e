# SPDX-License-Identifier: GPL-3.0-or-later
import fcntl
import os
import shlex
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import poldrift

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("support")
# For the programs that tests start.
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parent)])
)


@pytest.fixture(params=poldrift.kernel.vector_targets())
def target(request):
    """Repeats a test on every instruction set that this CPU runs."""
    before = poldrift.kernel.vector_target()
    poldrift.kernel.set_vector_target(request.param)
    yield request.param
    poldrift.kernel.set_vector_target(before)


@pytest.fixture(scope="session")
def build_dir():
    return Path(os.environ["POLDRIFT_BUILD_DIR"])


@pytest.fixture
def build(build_dir):
    """For one test at a time: installing writes its manifest there."""
    with (build_dir / "install.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield shlex.quote(str(build_dir))
