# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends dual-polarization QPSK through the channel block, and compares it with theory."""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, poldrift
from gnuradio.poldrift import model
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[Any]

SYMBOL_RATE = 32e9
LASER_LINEWIDTH = 1e6
POL_LINEWIDTH = 200e3
SNR_DB = 20.0
COUNT = 4_000_000
LAGS = np.arange(0, 16_001, 1000)


def make_channel() -> Any:
    noise_voltage = poldrift.noise_voltage_from_snr(SNR_DB)
    return poldrift.channel(SYMBOL_RATE, LASER_LINEWIDTH, POL_LINEWIDTH, noise_voltage, seed=1)


def transmit(sent: Array) -> list[Array]:
    """x, y, the Jones matrices and the phases."""
    top, channel = gr.top_block(), make_channel()
    sinks = [blocks.vector_sink_c(), blocks.vector_sink_c()]
    for port in range(2):
        top.connect(
            blocks.vector_source_c(sent[port], True), blocks.head(8, COUNT), (channel, port)
        )
        top.connect((channel, port), blocks.keep_m_in_n(8, 1, 1000, 0), sinks[port])
    for port, size, sink in [(2, 32, blocks.vector_sink_c(4)), (3, 4, blocks.vector_sink_f())]:
        top.connect((channel, port), blocks.keep_one_in_n(size, 100), sink)
        sinks.append(sink)
    top.run()
    return [np.array(sink.data()) for sink in sinks]


def throughput(count: int = 100_000_000) -> float:
    top, channel = gr.top_block(), make_channel()
    for port in range(2):
        top.connect(blocks.null_source(8), blocks.head(8, count), (channel, port))
        top.connect((channel, port), blocks.null_sink(8))
    start = time.perf_counter()
    top.run()
    return count / (time.perf_counter() - start)


def autocorrelation(vectors: Array) -> Array:
    products = (vectors[: len(vectors) - lag].conj() * vectors[lag:] for lag in LAGS // 100)
    return np.array([product.sum(axis=1).real.mean() for product in products])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, default=Path("demo.png"))
    picture = parser.parse_args().picture

    sent = np.exp(0.5j * np.pi * (np.random.default_rng(0).integers(4, size=(2, 300)) + 0.5))
    x, y, jones, phase = transmit(sent)
    field = jones.reshape(-1, 2, 2)[:, :, 0]
    curves = {
        "phase": (
            autocorrelation(np.exp(1j * phase)[:, None]),
            model.phase_autocorrelation(LAGS, SYMBOL_RATE, LASER_LINEWIDTH),
        ),
        "Jones": (
            autocorrelation(field),
            model.jones_autocorrelation(LAGS, SYMBOL_RATE, POL_LINEWIDTH),
        ),
        "Stokes": (
            autocorrelation(model.stokes(*field.T)),
            model.stokes_autocorrelation(LAGS, SYMBOL_RATE, POL_LINEWIDTH),
        ),
    }
    print("Autocorrelation, measured (theory)")
    print("   lag", *(f"{name:>15}" for name in curves))
    for row in (1, 2, 4, 8):
        print(f"{LAGS[row]:6}", *(f"  {m[row]:.3f} ({t[row]:.3f})" for m, t in curves.values()))
    print(f"Throughput: {throughput() / 1e6:.0f} MS/s with {poldrift.kernel.vector_target()}")

    figure = Figure(figsize=(10, 4), layout="constrained")
    scatter, decay = figure.add_subplot(121), figure.add_subplot(122)
    for name, stream in ("x", x), ("y", y):
        scatter.plot(stream.real, stream.imag, ".", label=name)
    scatter.set(title="Received QPSK", xlabel="In-phase", ylabel="Quadrature", aspect="equal")
    scatter.legend()
    for name, (measured, theory) in curves.items():
        (line,) = decay.plot(LAGS, theory, label=name)
        decay.plot(LAGS, measured, "o", color=line.get_color())
    decay.set(title="Autocorrelation: measured (dots) and theory", xlabel="Lag (symbols)")
    decay.legend()
    figure.savefig(picture)
    print(f"Picture: {picture}")


if __name__ == "__main__":
    main()
