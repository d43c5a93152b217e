# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the recording formats share."""

import numpy as np
import pytest

from poldrift import recording
from support import random_field

FIELD = random_field(70_001)  # more than one piece
X, Y = FIELD
PARTS = np.ascontiguousarray(FIELD.T).view(np.float32)  # XI, XQ, YI and YQ in columns
XI, XQ, YI, YQ = PARTS.T


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def samples(source):
    return np.concatenate([np.array(piece) for piece in source.pieces()], axis=1)


def assert_reads(expected, *paths, **options):
    """Twice, since a recording can be read again."""
    source = recording.open_recording(*paths, **options)
    assert source.count == len(expected[0])
    for _ in range(2):
        found = samples(source)
        assert found.dtype == np.complex64
        np.testing.assert_array_equal(found, np.asarray(expected, np.complex64))
    return source


def assert_unreadable(message, *paths, **options):
    with pytest.raises(ValueError, match=message):
        samples(recording.open_recording(*paths, **options))
