# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of a coherent fibre-optic link and its receiver, for GNU Radio.

All that `import poldrift` has is here too, under the same names. Each block has a kernel of the
same name in `kernel`, which works on arrays.
"""

import sys as _sys
from importlib.util import find_spec as _find_spec
from typing import Any as _Any

import poldrift as _library
from poldrift import *  # noqa: F403
from poldrift import locations
from poldrift._shared import loading as _loading

# Stored pickles and flowgraphs name these two modules.
_sys.modules[f"{__name__}.kernel"] = _library.kernel
_sys.modules[f"{__name__}.locations"] = locations
__all__ = [*_library.__all__]

if _loading.built_files(__name__) and _find_spec("gnuradio.gr"):
    _loading.load_native(__name__)
    from . import _native
    from ._native import *  # noqa: F403
    from .callbacks import set_or_log
    from .monitor import link_monitor
    from .poincare import poincare_sink
    from .transmitter import transmitter

    __all__ += [*_native.__all__, "link_monitor", "poincare_sink", "set_or_log", "transmitter"]


def __getattr__(name: str) -> _Any:
    """Also says what to install, where a block is asked for and there are none."""
    return getattr(_library, name)
