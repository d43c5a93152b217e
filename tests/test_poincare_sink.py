# SPDX-License-Identifier: GPL-3.0-or-later
"""The sink in a real window, under Xvfb."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from gnuradio import poldrift
from gnuradio.poldrift import model
from PyQt5.QtWidgets import QApplication
from support import Harness, random_field, run, wait_until

# In the first view, the near side is about this direction.
NEAR = np.array([0.8, 0.49, 0.34])


@pytest.fixture(scope="session")
def application():
    read, write = os.pipe()
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", "800x600x24", "-nolisten", "tcp"]
    # Qt ends the process if its server goes first, so the server ends with its last client.
    subprocess.Popen([*command, "-terminate"], pass_fds=[write], stderr=subprocess.DEVNULL)
    os.close(write)
    with os.fdopen(read) as announced, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", f":{announced.readline().strip()}")
        patch.setenv("QT_QPA_PLATFORM", "xcb")
        yield QApplication([])


def shown(streams, **options):
    sink = poldrift.poincare_sink(**options)
    Harness(sink, streams, []).run()
    widget = sink.qwidget()
    widget.resize(400, 400)
    widget.refresh()
    return widget


def shown_vectors(vectors):
    return shown([np.c_[np.ones(len(vectors)), vectors].astype(np.float32)], stokes_input=True)


def pixels(widget):
    """Blue, green and red."""
    image = widget.grab().toImage()
    data = image.bits().asstring(image.byteCount())
    return np.frombuffer(data, np.uint8).reshape(image.height(), -1, 4)[..., :3].astype(int)


def arc(centre):
    return centre + np.linspace(-0.5, 0.5, 200)[:, None] * np.array([-0.52, 0.85, 0])


def blueness(widget):
    """The strongest blue in each column."""
    picture = pixels(widget)
    return (picture[..., 0] - picture[..., 2]).max(axis=0)


def test_trail_is_the_latest_means(application):
    field = random_field(10_000)
    widget = shown(field, decimation=10, trail_length=50)
    means = model.stokes(*field).reshape(-1, 10, 3).mean(axis=1)[-50:]
    lengths = np.linalg.norm(means, axis=1, keepdims=True)
    np.testing.assert_allclose(widget.trail, means / lengths, atol=1e-5)
    assert widget.caption() == f"Degree of polarization {lengths[-1, 0]:.1%}"


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_no_light(application, value):
    widget = shown(np.full((2, 10), value, np.complex64))
    assert widget.caption() == "No signal"
    assert blueness(widget).max() < 30


def test_trail_fades_and_the_far_side_is_dimmed(application):
    near, far = blueness(shown_vectors(arc(NEAR))), blueness(shown_vectors(arc(-NEAR)))
    old, recent = near[145:165].max(), near[230:250].max()
    assert 30 < old < recent / 2
    assert 30 < far.max() < near.max() / 2


def test_the_sphere_turns_under_the_mouse(application):
    widget = shown_vectors(np.tile(NEAR, (2, 1)))
    widget.move(0, 0)
    widget.show()

    def marker():
        picture = pixels(widget)
        rows, columns = np.nonzero(picture[..., 2] - picture[..., 0] > 150)
        return np.array([columns.mean(), rows.mean()])

    def after(*actions, until):
        run("xdotool", *actions)
        wait_until(lambda: application.processEvents() or until())

    wait_until(lambda: application.processEvents() or widget.windowHandle().isExposed())
    start, view = marker(), widget.azimuth
    drag = ["mousemove", 200, 200, "mousedown", 1, "mousemove", 250, 230, "mouseup", 1]
    after(*drag, until=lambda: widget.azimuth != view)
    assert marker() - start == pytest.approx([50, 30], abs=12)
    time.sleep(0.6)
    after("click", "--repeat", 2, "--delay", 20, 1, until=lambda: widget.azimuth == view)
    assert marker() == pytest.approx(start)
    widget.close()


def test_the_flowgraph_runs_while_the_window_is_stuck(application):
    # No event is processed before the run ends.
    assert len(shown(random_field(1_000_000), trail_length=300).trail) == 300


def test_import_needs_no_qt_and_a_missing_application_is_explained():
    script = """
import sys
from gnuradio import poldrift
print([name for name in sys.modules if name.startswith(("PyQt", "matplotlib", "scipy"))])
try:
    poldrift.poincare_sink()
except RuntimeError as error:
    print(error)
"""
    assert run("env", "-u", "DISPLAY", sys.executable, "-c", script).startswith(
        "[]\npoincare_sink needs a QApplication"
    )


@pytest.mark.parametrize("name", ["decimation", "trail_length", "update_time"])
def test_bad_settings(name):
    with pytest.raises(ValueError, match=f"{name}.*got 0"):
        poldrift.poincare_sink(**{name: 0})
