# SPDX-License-Identifier: GPL-3.0-or-later
"""A coherent link with no display: error rates with no receiver, ours, and a perfect one."""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, filter, gr, poldrift
from matplotlib.figure import Figure
from numpy.typing import NDArray

from poldrift import model

Array = NDArray[Any]
Pair = list[Any]  # the ports of x and y

SYMBOL_RATE = 32e9
SPS = 2
LASER_LINEWIDTH = 500e3
POL_LINEWIDTH = 10e3
MEAN_DGD = 10e-12
PS_PER_NM = 1360.0  # 80 km of standard fibre
FREQ_OFFSET = 400e6
ROLLOFF = 0.2
SYMBOLS = 2_000_000
SETTLING = 30_000
DRAWN = 3000
TRUTH_STRIDE = 500  # samples between the states that are kept
LAGS = np.array([2000, 10_000, 30_000])  # samples
SNR_DB = {"qpsk": 10.0, "16qam": 17.0}

COMPLEX = gr.sizeof_gr_complex


class Flowgraph(gr.top_block):  # type: ignore[misc]
    def __init__(self, points: Array, snr_db: float) -> None:
        super().__init__("demo")
        self.points = points
        self.counters: dict[str, Any] = {}
        self.drawn: dict[str, Any] = {}
        transmitter = poldrift.transmitter(points, SPS, ROLLOFF, seed=0)
        self.sent = self.each([(transmitter, 2), (transmitter, 3)], blocks.head, COMPLEX, SYMBOLS)
        shaped = self.each(
            [(transmitter, 0), (transmitter, 1)], blocks.head, COMPLEX, SPS * SYMBOLS
        )
        matched = filter.fir_filter_ccf, SPS, transmitter.taps() / SPS

        rate, noise = SPS * SYMBOL_RATE, poldrift.noise_voltage_from_snr(snr_db, sps=SPS)
        settings = rate, LASER_LINEWIDTH, POL_LINEWIDTH, noise
        self.channel = poldrift.channel(*settings, seed=0, freq_offset=FREQ_OFFSET)
        received = self.both(shaped, poldrift.fibre(rate, MEAN_DGD, seed=0))
        received = self.both(received, poldrift.dispersion(rate, PS_PER_NM))
        received = self.both(received, self.channel)

        self.measure("no receiver", self.each(received, *matched))
        self.receiver = poldrift.receiver(points, rate, SYMBOL_RATE, ROLLOFF, PS_PER_NM)
        self.measure("whole receiver", self.both(received, self.receiver))

        # A perfect receiver would undo the lossless fibre and the offset, so its twin has none.
        channel = poldrift.channel(*settings, seed=0)
        self.both(shaped, channel)
        undone = self.both([(channel, port) for port in range(4)], poldrift.inverse_channel())
        self.measure("perfect receiver", self.each(undone, *matched))

        self.jones, self.phase = blocks.vector_sink_c(4), blocks.vector_sink_f()
        self.connect((channel, 2), blocks.keep_one_in_n(4 * COMPLEX, TRUTH_STRIDE), self.jones)
        self.connect((channel, 3), blocks.keep_one_in_n(gr.sizeof_float, TRUTH_STRIDE), self.phase)

    def run_with_progress(self) -> None:
        self.start()
        print("Running the link:", end="", flush=True)
        for percent in range(10, 100, 10):
            while self.channel.sample_index() < SPS * SYMBOLS * percent / 100:
                time.sleep(0.01)
            print(f" {percent}%", end="", flush=True)
        self.wait()
        print(" done")

    def each(self, ports: Pair, make: Any, *arguments: object) -> Pair:
        """One new block on each stream."""
        made = [make(*arguments) for _ in ports]
        for port, block in zip(ports, made, strict=True):
            self.connect(port, block)
        return made

    def both(self, ports: Pair, block: Any) -> Pair:
        """One block on all the streams."""
        for index, port in enumerate(ports):
            self.connect(port, (block, index))
        return [(block, 0), (block, 1)]

    def measure(self, name: str, symbols: Pair) -> None:
        self.counters[name] = poldrift.error_counter(self.points, skip=SETTLING)
        self.both(symbols + self.sent, self.counters[name])
        self.drawn[name] = blocks.vector_sink_c()
        thin = blocks.keep_one_in_n(COMPLEX, SYMBOLS // DRAWN)
        self.connect(symbols[0], blocks.skiphead(COMPLEX, SETTLING), thin, self.drawn[name])


def print_error_rates(link: Flowgraph, snr_db: float) -> None:
    print(f"\n{'':24}{'BER (95% interval)':33}{'Raw BER':10}{'Slips':7}GMI")
    for name, counter in link.counters.items():
        report = poldrift.error_report(counter, snr_db)
        if not report.counts.symbols:
            print(f"  {name:22}the sent symbols cannot be found")
            continue
        print(
            f"  {name:22}{report.ber}  {report.raw_ber.value:<10.2e}"
            f"{report.counts.slips:<7}{report.gmi:.3f}"
        )
    print(f"  {'theory':22}{report.theory_ber:.2e}")
    print(f"The receiver found an offset of {link.receiver.freq_offset() / 1e6:.0f} MHz by itself.")
    print("The raw BER forgives no cycle slip. The GMI is in bits per symbol on one polarization.")


def print_autocorrelations(link: Flowgraph) -> None:
    rate = SPS * SYMBOL_RATE
    field = np.reshape(link.jones.data(), (-1, 2, 2))[:, :, 0]
    carrier = np.exp(1j * np.array(link.phase.data()))[:, None]
    print(f"\n{'Autocorrelation at lag':24}", *(f"{lag:<16}" for lag in LAGS), "(theory)", sep="")
    for name, vectors, theory in [
        ("phase", carrier, model.phase_autocorrelation(LAGS, rate, LASER_LINEWIDTH)),
        ("Jones", field, model.jones_autocorrelation(LAGS, rate, POL_LINEWIDTH)),
        ("Stokes", model.stokes(*field.T), model.stokes_autocorrelation(LAGS, rate, POL_LINEWIDTH)),
    ]:
        measured = [
            np.vdot(vectors[:-step], vectors[step:]).real / (len(vectors) - step)
            for step in LAGS // TRUTH_STRIDE
        ]
        print(
            f"  {name:21}", *(f"{m:.3f} ({t:.3f})  " for m, t in zip(measured, theory, strict=True))
        )


def print_throughput(count: int = 10_000_000) -> None:
    channel = poldrift.kernel.channel(SYMBOL_RATE, LASER_LINEWIDTH, POL_LINEWIDTH, 0.1, seed=0)
    piece = np.ones(5000, np.complex64)
    start = time.perf_counter()
    while channel.sample_index() < count:
        channel.process(piece, piece)
    rate = count / (time.perf_counter() - start)
    print(f"\nThe channel alone: {rate / 1e6:.0f} MS/s with {poldrift.kernel.vector_target()}")


def draw(link: Flowgraph, path: Path) -> None:
    figure = Figure(figsize=(10, 4.1), layout="constrained")
    for index, (name, sink) in enumerate(link.drawn.items()):
        axes, x = figure.add_subplot(1, 3, index + 1), np.array(sink.data())
        report = poldrift.error_report(link.counters[name])
        rates = f"BER {report.ber.value:.1e}, raw {report.raw_ber.value:.1e}"
        rates = rates if report.counts.symbols else "no symbols found"
        axes.plot(x.real, x.imag, ".", markersize=2)
        axes.set(title=f"{name.capitalize()}\n{rates}", aspect="equal")
        axes.set(xlim=(-2, 2), ylim=(-2, 2), xlabel="In-phase", ylabel="Quadrature")
        axes.label_outer()
    figure.savefig(path)
    print(f"Constellations: {path}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modulation", choices=SNR_DB, default="qpsk", help="(default qpsk)")
    parser.add_argument(
        "--picture", type=Path, default=Path("demo.png"), help="of the constellations"
    )
    arguments = parser.parse_args()
    snr_db = SNR_DB[arguments.modulation]
    print(
        f"Dual-polarization {arguments.modulation.upper()} at {SYMBOL_RATE / 1e9:g} GBd and "
        f"{snr_db:g} dB SNR, {SYMBOLS:,} symbols\nLinewidths: {LASER_LINEWIDTH / 1e3:g} kHz of "
        f"the lasers, {POL_LINEWIDTH / 1e3:g} kHz of the polarization\n"
        f"Fibre: {MEAN_DGD * 1e12:g} ps of mean differential group delay, "
        f"{PS_PER_NM:g} ps/nm of dispersion\nFrequency offset: {FREQ_OFFSET / 1e6:g} MHz"
    )
    link = Flowgraph(poldrift.gray_points(arguments.modulation), snr_db)
    link.run_with_progress()
    print_error_rates(link, snr_db)
    print_autocorrelations(link)
    print_throughput()
    draw(link, arguments.picture)


if __name__ == "__main__":
    main()
