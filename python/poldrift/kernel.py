# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' engines, for arrays and without a flowgraph."""

from ._native.kernel import (
    channel,
    equalizer,
    error_counter,
    inverse_channel,
    set_vector_target,
    sop_rotator,
    to_stokes,
    tracker,
    vector_target,
    vector_targets,
)

__all__ = [
    "channel",
    "equalizer",
    "error_counter",
    "inverse_channel",
    "set_vector_target",
    "sop_rotator",
    "to_stokes",
    "tracker",
    "vector_target",
    "vector_targets",
]
