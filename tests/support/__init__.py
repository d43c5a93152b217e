# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests share. This file needs no GNU Radio."""

import contextlib
import io
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from poldrift.cli import main

ROOT = Path(__file__).parents[2]

# The suite makes about 2,000 comparisons. A right engine fails one at this many standard
# errors for about one choice of seeds in a thousand.
Z_LIMIT = 5.0


def assert_mean(samples, expected):
    """Independent samples, along the first axis, have the expected mean."""
    samples = np.asarray(samples)
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    np.testing.assert_array_less(abs(samples.mean(axis=0) - expected), Z_LIMIT * error)


def assert_plausible(test_result):
    """A SciPy test passes at the level of Z_LIMIT."""
    assert test_result.pvalue > 5.7e-7


def assert_same_bits(actual, expected):
    assert len(actual) == len(expected)
    for one, other in zip(actual, expected, strict=True):
        assert one.dtype == other.dtype
        np.testing.assert_array_equal(
            np.ascontiguousarray(one).ravel().view(np.uint32),
            np.ascontiguousarray(other).ravel().view(np.uint32),
        )


def random_field(count, seed=0):
    """x and y, at unit total power in every sample."""
    field = np.random.default_rng(seed).standard_normal((count, 4)).view(complex)
    return np.array(
        (field / np.linalg.norm(field, axis=1, keepdims=True)).T, np.complex64, order="C"
    )


def wrapped(angle):
    return np.angle(np.exp(1j * np.asarray(angle, float)))


def in_chunks(process, streams, cuts):
    """The outputs of `process`, fed the streams in the pieces between `cuts`."""
    pieces = zip(*(np.split(stream, cuts) for stream in streams), strict=True)
    results = [process(*piece) for piece in pieces]
    return [np.concatenate(output) for output in zip(*results, strict=True)]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def run(*command, env=None, cwd=None):
    """Runs a command, which must succeed, and returns what it printed."""
    done = subprocess.run(
        [str(part) for part in command],
        env={**os.environ, **{name: str(value) for name, value in (env or {}).items()}},
        cwd=cwd,
        text=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def poldrift_command(*arguments):
    return [sys.executable, "-m", "poldrift", *map(str, arguments)]


def cli(*arguments):
    """Runs the command in this process: its status, standard output and standard error.

    `apply` gets the seed 0, which a later --seed overrules.
    """
    if arguments[:1] == ("apply",):
        arguments = "apply", "--seed=0", *arguments[1:]
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
    return status, out.getvalue(), err.getvalue()


def cli_json(*arguments):
    status, out, err = cli(*arguments, "--json")
    assert (status, err) == (0, "")
    return json.loads(out)


def assert_refused(message, *arguments):
    """With one line that matches `message`, and nothing on standard output."""
    status, out, err = cli(*arguments)
    assert status in (1, 2)
    assert (out, err.count("\n")) == ("", 1), err
    assert re.search(message, err), err
