# SPDX-License-Identifier: GPL-3.0-or-later
"""From where, and how closely, the sphere is seen."""

import math
from dataclasses import dataclass

import numpy as np

from poldrift._shared.checks import Array

MOST_ZOOM = 100.0

# Azimuth and elevation, in radians. Each but the first faces the state that it names.
VIEWS = {
    "oblique": (0.55, 0.35),
    "horizontal": (0.0, 0.0),
    "vertical": (math.pi, 0.0),
    "+45": (math.pi / 2, 0.0),
    "-45": (-math.pi / 2, 0.0),
    "right circular": (0.0, math.pi / 2),
    "left circular": (0.0, -math.pi / 2),
}


@dataclass
class View:
    azimuth: float = VIEWS["oblique"][0]
    elevation: float = VIEWS["oblique"][1]
    zoom: float = 1.0
    #: Of the ball's centre from the picture's, in radii of the whole ball: right + 1j * down.
    shift: complex = 0j

    def matrix(self) -> Array:
        """From Stokes space to (right, up, towards the viewer)."""
        towards = np.array([np.cos(self.azimuth), np.sin(self.azimuth), 0]) * np.cos(self.elevation)
        towards[2] = np.sin(self.elevation)
        right = np.array([-np.sin(self.azimuth), np.cos(self.azimuth), 0])
        return np.array([right, np.cross(towards, right), towards])

    def look_from(self, azimuth: float, elevation: float) -> None:
        self.azimuth, self.elevation, self.shift = azimuth, elevation, 0j

    def face(self, state: Array) -> None:
        s1, s2, s3 = state
        self.look_from(math.atan2(s2, s1), math.atan2(s3, math.hypot(s1, s2)))

    def drag(self, moved: complex) -> None:
        self.azimuth -= moved.real / self.zoom
        raised = self.elevation + moved.imag / self.zoom
        self.elevation = min(max(raised, -math.pi / 2), math.pi / 2)

    def zoom_to(self, zoom: float, fixed: complex = 0j) -> None:
        """The point `fixed` stays where it is, unless the ball would leave the picture."""
        zoom = min(max(zoom, 1.0), MOST_ZOOM)
        shift = fixed + (self.shift - fixed) * zoom / self.zoom
        self.shift = shift * (zoom - 1) / abs(shift) if abs(shift) > zoom - 1 else shift
        self.zoom = zoom
