# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' engines, for arrays and without a flowgraph."""

from ._native.kernel import channel, set_vector_target, vector_target, vector_targets

__all__ = ["channel", "set_vector_target", "vector_target", "vector_targets"]
