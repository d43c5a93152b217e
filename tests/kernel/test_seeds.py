# SPDX-License-Identifier: GPL-3.0-or-later
"""With no seed, all that draws takes a fresh one, which can be read back."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, poldrift

from poldrift import kernel, model
from poldrift.cli import main
from support import assert_same_bits, cli_json

LIGHT = np.array([np.ones(3000), np.zeros(3000)])
DRAWING = {
    "channel": (1.0, 1e-3, 1e-3, 0.1),
    "fibre": (1.0, 1.0, 1e-4),
    "sop_motion": (1.0, 1e-3, 1e-3),
    "amplified_fibre": (64e9,),
}


@pytest.mark.parametrize("name", DRAWING)
def test_a_kernel_or_a_block_draws_a_seed_that_repeats_its_run(name):
    make, arguments = getattr(kernel, name), DRAWING[name]
    made, placed = make(*arguments), [getattr(poldrift, name)(*arguments) for _ in range(2)]
    assert len({one.seed() for one in (made, make(*arguments), *placed)}) == 4
    assert_same_bits(
        made.process(*LIGHT), make(*arguments, seed=float(made.seed())).process(*LIGHT)
    )
    assert make(*arguments, seed=0).seed() == 0


@pytest.mark.parametrize(
    "draw",
    [
        lambda: poldrift.random_symbols(np.arange(16), 50),
        lambda: poldrift.Link(1.0)(LIGHT),
        lambda: poldrift.transmitter([1, -1]).seed(),
        lambda: model.uniform_start().alpha,
        lambda: model.innovations(9, 1.0, 0.1).phase,
        lambda: model.additive_noise(9, 1.0),
        lambda: model.jones_channel(LIGHT.T[:9], 1.0),
        lambda: model.mueller_walk(9, 1.0),
        lambda: model.real4_walk(9, 1.0),
        lambda: model.fibre_channel(LIGHT.T[:9], 1.0, 1.0),
        lambda: model.jones_motion(9, 1.0, 0.1),
    ],
)
def test_two_calls_differ(draw):
    assert not np.array_equal(draw(), draw())


def test_a_link_and_the_command_show_the_seed_that_repeats_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    link = poldrift.Link(1.0, noise_voltage=0.1)
    assert_same_bits(link(LIGHT), poldrift.Link(1.0, noise_voltage=0.1, seed=link.seed)(LIGHT))
    np.save("in.npy", LIGHT + 0j)
    command = ["apply", "in.npy", "--samp-rate", "1", "--noise-voltage", "0.1", "-o"]
    seeds = []
    for name in "ab":
        main([*command, f"{name}.sigmf-meta"])
        (run,) = json.loads(Path(f"{name}.sigmf-meta").read_text())["global"]["poldrift:channels"]
        assert f"seed {run['seed']}," in capsys.readouterr().out
        seeds.append(run["seed"])
    cli_json(*command, "again.sigmf-meta", "--seed", seeds[0])
    a, b, again = (Path(f"{name}.sigmf-data").read_bytes() for name in ("a", "b", "again"))
    assert a == again != b


@pytest.mark.parametrize("impairment", ["noise_voltage", "laser_linewidth"])
def test_ten_unseeded_channels_have_ten_times_the_variance_of_one(impairment):
    # Fresh seeds are what is tested. Equal ones would give ten times as much again.
    top, sink = gr.top_block(), blocks.vector_sink_c()
    row = [poldrift.channel(1e6, random_start=False, **{impairment: 0.1}) for _ in range(10)]
    for port, end in enumerate([sink, blocks.null_sink(8)]):
        top.connect(blocks.vector_source_c([1] * 50_000), *((one, port) for one in row), end)
    top.run()
    x = np.array(sink.data())
    if impairment == "noise_voltage":
        ratios = abs(x - 1) ** 2 / 0.1**2
    else:
        ratios = np.angle(x[1:] / x[:-1]) ** 2 / (2 * np.pi * 0.1 / 1e6)
    assert ratios.mean() == pytest.approx(10, abs=8 * ratios.std() / len(ratios) ** 0.5)
