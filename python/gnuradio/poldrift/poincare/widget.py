# SPDX-License-Identifier: GPL-3.0-or-later
"""The Poincaré sink's widget: the canvas, under the mouse."""

from PyQt5.QtCore import QPoint, QPointF, Qt
from PyQt5.QtGui import QMouseEvent, QWheelEvent

from .canvas import SphereCanvas
from .menu import make_menu
from .view import View

_WHEEL_PER_DOUBLING = 360  # three notches


class SphereWidget(SphereCanvas):
    _dragged_from = QPoint()

    def _in_radii(self, pixels: QPointF) -> complex:
        return complex(pixels.x(), pixels.y()) / self._whole_radius

    def _toggle_trace_at(self, position: QPoint) -> bool:
        for trace, row in zip(self.traces, self._legend_rows, strict=False):
            if row.contains(QPointF(position)):
                trace.visible = not trace.visible
                return True
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_from = event.pos()
        if event.button() == Qt.MouseButton.LeftButton:
            self._toggle_trace_at(event.pos())
        elif event.button() == Qt.MouseButton.RightButton and self.view.zoom > 1:
            self.view.zoom_to(1)
        elif self.has_menu:  # for the right button too, since a touchpad has no middle one
            menu = make_menu(self)
            menu.exec(event.globalPos())
            menu.deleteLater()
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._dragged_from = event.pos() - self._dragged_from, event.pos()
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.view.drag(self._in_radii(QPointF(moved)))
            self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        elif not self._toggle_trace_at(event.pos()):
            self._dragged_from = event.pos()
            self.view = View()
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        doublings = min(max(event.angleDelta().y() / _WHEEL_PER_DOUBLING, -8), 8)
        under_pointer = self._in_radii(event.posF() - self._middle)
        self.view.zoom_to(self.view.zoom * 2**doublings, under_pointer)
        self.update()
