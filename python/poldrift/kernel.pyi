# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import (
    _ChannelControls,
    _EqualizerControls,
    _ErrorCounterControls,
    _RotatorControls,
    _StokesControls,
    _TrackerControls,
)

_Samples = NDArray[np.complex64]

class channel(_ChannelControls):
    def process(self, x: ArrayLike, y: ArrayLike) -> tuple[_Samples, _Samples]: ...
    def process_with_state(
        self, x: ArrayLike, y: ArrayLike
    ) -> tuple[_Samples, _Samples, _Samples, NDArray[np.float32]]: ...

class tracker(_TrackerControls):
    def process(self, x: ArrayLike, y: ArrayLike) -> tuple[_Samples, _Samples]: ...
    def process_with_state(
        self, x: ArrayLike, y: ArrayLike
    ) -> tuple[_Samples, _Samples, _Samples, NDArray[np.float32]]: ...

class equalizer(_EqualizerControls):
    def process(self, x: ArrayLike, y: ArrayLike) -> tuple[_Samples, _Samples]: ...

class inverse_channel:
    def __init__(self) -> None: ...
    def process(
        self, x: ArrayLike, y: ArrayLike, jones: ArrayLike, phase: ArrayLike
    ) -> tuple[_Samples, _Samples]: ...

class error_counter(_ErrorCounterControls):
    def process(
        self, x: ArrayLike, y: ArrayLike, sent_x: ArrayLike, sent_y: ArrayLike
    ) -> NDArray[np.float32]: ...

class sop_rotator(_RotatorControls):
    def process(self, x: ArrayLike, y: ArrayLike) -> tuple[_Samples, _Samples]: ...
    def process_with_state(
        self, x: ArrayLike, y: ArrayLike
    ) -> tuple[_Samples, _Samples, _Samples]: ...

class to_stokes(_StokesControls):
    def process(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.float32]: ...

def vector_targets() -> list[str]: ...
def vector_target() -> str: ...
def set_vector_target(name: str) -> None: ...
