# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the axes' names go: clear of the ball's outline, and of each other."""

import cmath
from collections.abc import Sequence

from PyQt5.QtCore import QPointF, QRectF, QSizeF

GAP = 6  # pixels between the outline and a name
_END_ON = 0.2  # of the radius: an axis that looks shorter points nowhere in the picture


def _box_at(centre: complex, size: QSizeF) -> QRectF:
    box = QRectF(QPointF(), size)
    box.moveCenter(QPointF(centre.real, centre.imag))
    return box


def _outside(direction: complex, size: QSizeF, radius: float) -> QRectF:
    """The box whose nearest point is just outside the circle, in that direction."""
    # It slides along its side for a direction near an axis, where a corner would jump.
    lean_x, lean_y = (min(max(4 * part, -1), 1) for part in (direction.real, direction.imag))
    corner = complex(lean_x * size.width(), lean_y * size.height()) / 2
    sag = radius * max((1 - abs(lean_x)) * direction.real**2, (1 - abs(lean_y)) * direction.imag**2)
    return _box_at(direction * (radius + GAP + sag) + corner, size)


def place_labels(ends: Sequence[complex], sizes: Sequence[QSizeF], radius: float) -> list[QRectF]:
    """A box of each size for the axes' `ends`, all in pixels from the ball's centre.

    The two ends of an axis follow each other.
    """
    boxes: list[QRectF] = []
    for index, (end, size) in enumerate(zip(ends, sizes, strict=True)):
        if abs(end) < _END_ON * radius:
            # Inside: the upper end's name above it, and the lower end's below.
            above = end.imag < -1 or (abs(end.imag) <= 1 and index % 2 == 0)
            boxes.append(_box_at(end + (-1j if above else 1j) * (size.height() / 2 + 3), size))
            continue
        for turn in sorted(range(-40, 41), key=abs):
            box = _outside(end / abs(end) * cmath.exp(0.03j * turn), size, radius)
            if not any(map(box.intersects, boxes)):
                break
        boxes.append(box)
    return boxes
