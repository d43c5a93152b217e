# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the C++ tests in tests/cpp."""

import pytest

from support import run


@pytest.mark.kernel
def test_cpp(build_dir):
    assert "0 failed" in run(build_dir / "tests/cpp/test_poldrift", "--test-suite-exclude=slow")


@pytest.mark.slow
def test_a_billion_samples(build_dir):
    assert "1 passed" in run(build_dir / "tests/cpp/test_poldrift", "--test-suite=slow")
