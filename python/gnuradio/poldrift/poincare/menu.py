# SPDX-License-Identifier: GPL-3.0-or-later
"""The sphere's middle-click menu, and its dialogs."""

from collections.abc import Callable
from functools import partial

from PyQt5.QtWidgets import QAction, QDialog, QFileDialog, QInputDialog, QMenu, QMessageBox

from .canvas import SphereCanvas
from .trace import LONGEST_TRAIL
from .view import MOST_ZOOM, VIEWS

_TRAILS = (1, 100, 300, 1000, 3000, 10_000)


def _ask_for_trail(widget: SphereCanvas) -> None:
    length, accepted = QInputDialog.getInt(
        widget, "Trail Length", "Points:", widget.trail_length, 1, LONGEST_TRAIL
    )
    if accepted:
        widget.trail_length = length


def _ask_and_save(widget: SphereCanvas) -> None:
    picture = widget.grab()  # as it was when asked for, and not after the dialog
    dialog = QFileDialog(widget, "Save the Picture", "", "Pictures (*.png *.jpg *.bmp)")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("png")
    dialog.selectFile("poincare_sphere.png")
    if dialog.exec() == QDialog.DialogCode.Accepted:
        try:
            widget.save(dialog.selectedFiles()[0], picture)
        except (OSError, ValueError) as error:
            QMessageBox.warning(widget, "Not Saved", str(error))
    dialog.deleteLater()


def make_menu(widget: SphereCanvas) -> QMenu:
    """For one showing: it holds the state of that moment."""
    menu, view = QMenu(widget), widget.view

    def add(
        to: QMenu, text: str, act: Callable[[], object], checked: bool | None = None
    ) -> QAction:
        action = QAction(text, to)
        action.setCheckable(checked is not None)
        action.setChecked(bool(checked))
        action.triggered.connect(lambda: act())
        action.triggered.connect(widget.redraw)
        to.addAction(action)
        return action

    def submenu(title: str) -> QMenu:
        made = QMenu(title, menu)
        menu.addMenu(made)
        return made

    def setting(name: str, value: object) -> Callable[[], None]:
        return partial(setattr, widget, name, value)

    add(menu, "&Start" if widget.stopped else "&Stop", setting("stopped", not widget.stopped))
    add(menu, "&Clear", widget.clear)
    add(menu, "S&ave…", partial(_ask_and_save, widget))
    menu.addSeparator()

    trails = submenu("&Trail Length")
    for length in sorted({*_TRAILS, widget.trail_length}):
        add(trails, f"{length:,}", setting("trail_length", length), length == widget.trail_length)
    add(trails, "&Other…", partial(_ask_for_trail, widget))

    views = submenu("&View")
    for name, angles in VIEWS.items():
        text = f"Linear {name}°".replace("-", "−") if name.endswith("45") else name.title()
        add(views, text, partial(view.look_from, *angles), angles == (view.azimuth, view.elevation))
    latest = [trace.trail[-1] for trace in widget.traces if trace.visible and len(trace.trail)]
    add(views, "Latest &Point", lambda: view.face(latest[0])).setEnabled(bool(latest))

    add(menu, "Zoom &In", lambda: view.zoom_to(2 * view.zoom)).setEnabled(view.zoom < MOST_ZOOM)
    add(menu, "Zoom &Out", lambda: view.zoom_to(view.zoom / 2)).setEnabled(view.zoom > 1)
    add(menu, "&Legend", setting("has_legend", not widget.has_legend), widget.has_legend)
    return menu
