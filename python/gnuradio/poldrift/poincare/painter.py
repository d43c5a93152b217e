# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the Poincaré sphere with QPainter, which needs no OpenGL."""

from collections.abc import Sequence

import numpy as np
from PyQt5.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QRadialGradient

from poldrift._shared.checks import Array

from .labels import GAP, place_labels
from .trace import Trace
from .view import View

_INK = QColor(40, 44, 52)
_FAR_SIDE = 0.3  # of the opacity
_FADE_LEVELS = 12
_LONGEST_LINE = 0.3  # points farther apart are not joined: the path is unknown

# With a carrier of exp(+iωt), the field (1, i) turns clockwise for one who looks into the beam.
# Optics calls that right-handed, and its s₃ is positive.
_AXIS_ENDS = {
    "S₃ right circular": (0, 0, 1),
    "left circular": (0, 0, -1),
    "S₁ H": (1, 0, 0),
    "V": (-1, 0, 0),
    "S₂ +45°": (0, 1, 0),
    "−45°": (0, -1, 0),
}
_WIDEST_AT_THE_SIDE = "S₂ +45°"  # S₃ is always upright


def _faded(colour: QColor, opacity: float) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), round(255 * opacity))


class SpherePainter:
    def __init__(self, painter: QPainter, area: QRectF, view: View) -> None:
        self._painter = painter
        self._area = area
        self._matrix = view.matrix()
        label = self._size_of(_WIDEST_AT_THE_SIDE)
        room = min(area.width() / 2 - label.width(), area.height() / 2 - label.height())
        #: In pixels, with no zoom.
        self.whole_radius = max(room - GAP - 2, 1.0)
        self.radius = self.whole_radius * view.zoom
        self.centre = area.center() + QPointF(view.shift.real, view.shift.imag) * self.whole_radius

    def draw(self, traces: Sequence[Trace]) -> None:
        self._painter.save()
        self._painter.setClipRect(self._area)
        self._draw_ball()
        for near in False, True:
            self._draw_frame(near)
            if near:
                self._draw_labels()
            for trace in traces:
                self._draw_trail(trace.trail, near, QColor(trace.colour))
        self._painter.restore()

    def label_boxes(self) -> list[QRectF]:
        pixels, _ = self._project(np.array(list(_AXIS_ENDS.values())))
        ends = [complex(x - self.centre.x(), y - self.centre.y()) for x, y in pixels]
        boxes = place_labels(ends, list(map(self._size_of, _AXIS_ENDS)), self.radius)
        return [box.translated(self.centre) for box in boxes]

    def _size_of(self, text: str) -> QSizeF:
        metrics = self._painter.fontMetrics()
        return QSizeF(metrics.horizontalAdvance(text) + 4, metrics.height())

    def _project(self, vectors: Array) -> tuple[Array, Array]:
        """Pixels, and the depth: positive on the near side, which includes the outline."""
        seen = vectors @ self._matrix.T
        centre = np.array([self.centre.x(), self.centre.y()])
        return centre + self.radius * seen[..., :2] * np.array([1, -1]), seen[..., 2] + 1e-9

    def _draw_lines(
        self, starts: Array, ends: Array, near: bool, colour: QColor, width: float
    ) -> None:
        (first, first_depth), (second, second_depth) = self._project(starts), self._project(ends)
        lines = np.hstack([first, second])[(first_depth + second_depth >= 0) == near]
        pen = QPen(_faded(colour, colour.alphaF() * (1 if near else _FAR_SIDE)), width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        self._painter.setPen(pen)
        self._painter.drawLines([QLineF(*line) for line in lines.tolist()])

    def _draw_dots(self, vectors: Array, near: bool, colour: QColor, radius: float) -> None:
        pixels, depth = self._project(vectors)
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(_faded(colour, colour.alphaF() * (1 if near else _FAR_SIDE)))
        for pixel in pixels[(depth >= 0) == near].tolist():
            self._painter.drawEllipse(QPointF(*pixel), radius, radius)

    def _draw_ball(self) -> None:
        light = self.centre - QPointF(0.35, 0.4) * self.radius
        shading = QRadialGradient(self.centre, self.radius, light)
        shading.setColorAt(0, QColor(255, 255, 255))
        shading.setColorAt(1, QColor(222, 228, 237))
        self._painter.setBrush(shading)
        self._painter.setPen(QPen(_faded(_INK, 0.5), 1))
        self._painter.drawEllipse(self.centre, self.radius, self.radius)

    def _draw_frame(self, near: bool) -> None:
        # A polygon of n sides strays radius × π² / 2n² from its circle: a fifth of a pixel here.
        angle = np.linspace(0, 2 * np.pi, 5 * round(self.radius**0.5) + 20)
        equator = np.c_[np.cos(angle), np.sin(angle), 0 * angle]
        for axis in range(3):
            circle = np.roll(equator, axis, axis=1)
            self._draw_lines(circle[:-1], circle[1:], near, _faded(_INK, 0.35), 1)
        ends = np.array(list(_AXIS_ENDS.values()), float)
        if (
            self.radius < 3 * self.whole_radius
        ):  # from close by, they would seem to lie on the surface
            self._draw_lines(0 * ends, ends, near, _faded(_INK, 0.7), 1)
        self._draw_dots(ends, near, _INK, 2.5)

    def _draw_labels(self) -> None:
        pixels, depths = self._project(np.array(list(_AXIS_ENDS.values())))
        for name, box, (x, y), depth in zip(
            _AXIS_ENDS, self.label_boxes(), pixels, depths, strict=True
        ):
            colour = _faded(_INK, 1 if depth >= 0 else 0.6)
            nearest = QPointF(
                min(max(x, box.left()), box.right()), min(max(y, box.top()), box.bottom())
            )
            self._painter.setPen(QPen(_faded(_INK, 0.5), 1, Qt.PenStyle.DotLine))
            self._painter.drawLine(QPointF(x, y), nearest)
            self._painter.fillRect(box, QColor(255, 255, 255, 200))
            self._painter.setPen(colour)
            self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)

    def _draw_trail(self, trail: Array, near: bool, colour: QColor) -> None:
        """`trail` holds unit Stokes vectors, oldest first."""
        joined = np.linalg.norm(np.diff(trail, axis=0), axis=1) < _LONGEST_LINE
        for level, steps in enumerate(np.array_split(np.arange(len(joined)), _FADE_LEVELS), 1):
            faded = _faded(colour, level / _FADE_LEVELS)
            lines = steps[joined[steps]]
            self._draw_lines(trail[lines], trail[lines + 1], near, faded, 1.6)
            self._draw_dots(trail[steps[~joined[steps]]], near, faded, 1.3)
        for ring, radius in (_INK, 6.5), (QColor(255, 255, 255), 5.5), (colour, 4.5):
            self._draw_dots(trail[-1:], near, ring, radius)
