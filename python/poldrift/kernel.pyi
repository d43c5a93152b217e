# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import _ChannelControls

_Samples = NDArray[np.complex64]

class channel(_ChannelControls):
    def process(self, x: ArrayLike, y: ArrayLike) -> tuple[_Samples, _Samples]: ...
    def process_with_state(
        self, x: ArrayLike, y: ArrayLike
    ) -> tuple[_Samples, _Samples, _Samples, NDArray[np.float32]]: ...

def vector_targets() -> list[str]: ...
def vector_target() -> str: ...
def set_vector_target(name: str) -> None: ...
