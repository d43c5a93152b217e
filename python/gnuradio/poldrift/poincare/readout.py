# SPDX-License-Identifier: GPL-3.0-or-later
"""The table under the sphere: the legend, with each trace's latest values."""

import math
import re
from collections.abc import Callable, Sequence

from gnuradio import eng_notation
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QFontMetricsF, QPainter

from .trace import Trace

# Each column's heading, and its widest text. Widths that followed the values would flicker.
_COLUMNS = {"S₀": "0.000m", "s₁": "+0.000", "s₂": "+0.000", "s₃": "+0.000", "DOP": "100.0%"}
_SPEED_COLUMN = {"rad/s": "0.000m"}
_WIDEST_LABEL = "n" * 16


def _with_prefix(value: float) -> str:
    """To three digits: 0.25, 12.3 or 5.1M."""
    rounded = float(f"{value:.3g}")
    if 0.01 <= rounded < 1000:
        return f"{rounded:#.3g}".rstrip(".") if rounded >= 1 else f"{rounded:.3f}"
    return re.sub(r"\.0(?=\D)", "", eng_notation.num_to_str(rounded)) if rounded else "0"


def _with_sign(value: float) -> str:
    return f"{round(value, 3) + 0:+.3f}".replace("-", "−")  # adding 0 turns -0 into 0


def values_of(trace: Trace, point_rate: float) -> list[str]:
    """The cells of a trace's row. With a `point_rate` of 0, the speed is unknown."""
    cells: list[tuple[float, Callable[[float], str]]] = [(trace.power, _with_prefix)]
    cells += [(part, _with_sign) for part in trace.state]
    cells += [(trace.degree_of_polarization, "{:.1%}".format)]
    if point_rate:
        cells += [(trace.radians_per_point * point_rate, _with_prefix)]
    return [written(value) if math.isfinite(value) else "–" for value, written in cells]


def draw_readout(
    painter: QPainter, page: QRectF, traces: Sequence[Trace], point_rate: float
) -> list[QRectF]:
    """Draws it at the foot of `page`. Returns the rows' places, the headings' first."""
    columns = _COLUMNS | _SPEED_COLUMN if point_rate else _COLUMNS
    metrics = QFontMetricsF(painter.font())
    line = metrics.height()
    longest = max(metrics.horizontalAdvance(trace.label) for trace in traces)
    label_width = min(longest, metrics.horizontalAdvance(_WIDEST_LABEL)) + 1
    widths = [metrics.horizontalAdvance(widest) + line / 2 for widest in columns.values()]
    width, height = line + label_width + sum(widths), line * (len(traces) + 1)
    scale = min(page.width() / width, 1.0)

    painter.save()
    painter.translate(page.center().x() - scale * width / 2, page.bottom() - scale * height)
    painter.scale(scale, scale)
    places = [QRectF(0, row * line, width, line) for row in range(len(traces) + 1)]

    def draw_cells(place: QRectF, cells: Sequence[str]) -> None:
        right = line + label_width
        for cell, cell_width in zip(cells, widths, strict=False):
            right += cell_width
            painter.drawText(QRectF(0, place.top(), right, line), Qt.AlignmentFlag.AlignRight, cell)

    painter.setPen(QColor(100, 104, 112))
    draw_cells(places[0], list(columns))
    for trace, place in zip(traces, places[1:], strict=True):
        painter.setOpacity(1 if trace.visible else 0.3)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(trace.colour))
        painter.drawEllipse(QPointF(0.4 * line, place.center().y()), 0.3 * line, 0.3 * line)
        painter.setPen(Qt.GlobalColor.black)
        label = metrics.elidedText(trace.label, Qt.TextElideMode.ElideRight, label_width)
        painter.drawText(place.adjusted(line, 0, 0, 0), Qt.AlignmentFlag.AlignLeft, label)
        if math.isnan(trace.power):
            values = place.adjusted(line + label_width, 0, 0, 0)
            painter.drawText(values, Qt.AlignmentFlag.AlignHCenter, "No signal")
        else:
            draw_cells(place, values_of(trace, point_rate))
    places = [painter.transform().mapRect(place) for place in places]
    painter.restore()
    return places
