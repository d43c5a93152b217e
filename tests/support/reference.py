# SPDX-License-Identifier: GPL-3.0-or-later
"""A coherent link in NumPy alone. It shares no code with the module, so a wrong sign shows."""

from dataclasses import dataclass

import numpy as np

LIGHT_SPEED = 299_792_458.0
PAULI = np.array([[[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]]])


def square_qam(order):
    """Unit power, in no particular bit order."""
    levels = np.arange(1 - np.sqrt(order), np.sqrt(order), 2)
    points = (levels + 1j * levels[:, None]).ravel()
    return points / np.sqrt(np.mean(abs(points) ** 2))


def draw(points, count, seed=0, probabilities=None):
    """Shape (2, count)."""
    return np.random.default_rng(seed).choice(points, (2, count), p=probabilities)


def root_raised_cosine(frequency, rolloff):
    """The frequency is in symbol rates."""
    return np.sin(np.pi / 2 * np.clip(((1 + rolloff) / 2 - abs(frequency)) / rolloff, 0, 1))


def random_unitary(rng):
    q = rng.standard_normal(4)
    q /= np.linalg.norm(q)
    return q[0] * np.eye(2) - 1j * np.tensordot(q[1:], PAULI, 1)


def filtered(field, response, rate):
    """Circular. The response is a function of frequency."""
    return np.fft.ifft(np.fft.fft(field) * response(np.fft.fftfreq(field.shape[-1], 1 / rate)))


@dataclass(frozen=True)
class IQ:
    """The faults of a modulator or a receiver. Each is one number, or one for x and one for y."""

    skew: object = 0.0  # seconds by which Q lags I; each moves by half
    gain_db: object = 0.0  # of Q over I
    phase: object = 0.0  # radians by which Q leans towards I
    dc: object = 0.0  # against a signal of unit power

    def __call__(self, field, rate):
        skew, gain_db, phase, dc = (np.reshape(v, (-1, 1)) for v in vars(self).values())
        i = field.real
        q = 10 ** (gain_db / 20) * (field.imag * np.cos(phase) + i * np.sin(phase))
        if skew.any():
            i = filtered(i, lambda f: np.exp(1j * np.pi * f * skew), rate).real
            q = filtered(q, lambda f: np.exp(-1j * np.pi * f * skew), rate).real
        return i + 1j * q + dc


def periodic_samples(field, positions):
    """Lagrange interpolation on 8 points: within -70 dB up to a sixth of the field's rate."""
    whole = np.floor(positions).astype(int)
    fraction = positions - whole
    nodes = range(-3, 5)
    result = np.zeros((2, len(positions)), complex)
    for node in nodes:
        weight = np.ones(len(positions))
        for other in nodes:
            if other != node:
                weight *= (fraction - other) / (node - other)
        result += weight * field.take(whole + node, axis=1, mode="wrap")
    return result


@dataclass(frozen=True)
class ReferenceLink:
    """Call it with symbols of unit power, shape (2, n), for what the converters give.

    Symbol k is centred on the time (k + timing) / (symbol_rate (1 + clock_offset)). The symbols
    repeat, so what the fibre spreads past one end comes in at the other.
    """

    samp_rate: float = 120e9
    symbol_rate: float = 60e9
    rolloff: float = 0.2
    snr_db: float = np.inf  # Es/N0 in each polarization; the noise is white, and added last
    freq_offset: float = 0.0  # Hz: the signal turns as exp(+2 pi i f t)
    clock_offset: float = 0.0  # 2e-5: the symbols come 20 ppm fast
    timing: float = 0.0  # symbols
    linewidth: float = 0.0  # Hz, of both lasers together, applied behind the fibre
    ps_per_nm: float = 0.0
    wavelength: float = 1550e-9
    dgd: float = 0.0  # seconds
    pdl_db: float = 0.0  # keeps the mean power
    rotation: float = 0.0  # rad/s on the sphere, about a random axis, behind the delay and loss
    mix: bool = True  # random unitaries before, between and behind the delay and the loss
    response: object = None  # a filter before the noise, as a function of Hz from the carrier
    matched: bool = False  # the capture has been through a matched filter centred on 0 Hz
    transmitter: IQ = IQ()
    receiver: IQ = IQ()
    seed: int = 0

    def __call__(self, sent):
        rng = np.random.default_rng([self.seed, 1])
        sps = 4 if self.rolloff <= 0.35 else 6
        field = self._fibre(sent, sps, rng)

        symbols_per_sample = self.symbol_rate * (1 + self.clock_offset) / self.samp_rate
        index = np.arange(int(sent.shape[1] / symbols_per_sample))
        field = periodic_samples(field, sps * (index * symbols_per_sample - self.timing))
        time = index / self.samp_rate

        axis = rng.standard_normal(3)
        if self.rotation:
            generator = np.tensordot(axis / np.linalg.norm(axis), PAULI, 1)
            angle = self.rotation * time / 2
            field = np.cos(angle) * field - 1j * np.sin(angle) * (generator @ field)
        steps = rng.standard_normal(len(time)) * np.sqrt(
            2 * np.pi * self.linewidth / self.samp_rate
        )
        field *= np.exp(1j * (2 * np.pi * self.freq_offset * time + np.cumsum(steps)))

        variance = 10 ** (-self.snr_db / 10) / symbols_per_sample
        field += np.sqrt(variance / 2) * rng.standard_normal((2, 2 * len(time))).view(complex)
        field = self.receiver(field, self.samp_rate)
        if self.matched:
            ratio = self.samp_rate / self.symbol_rate
            field = filtered(field, lambda f: root_raised_cosine(f, self.rolloff), ratio)
        return field.astype(np.complex64)

    def _fibre(self, sent, sps, rng):
        rate = sps * self.symbol_rate
        f = np.fft.fftfreq(sps * sent.shape[1], 1 / rate)
        pulse = sps * root_raised_cosine(f / self.symbol_rate, self.rolloff)
        spectrum = np.tile(np.fft.fft(sent), sps) * pulse
        if self.transmitter != IQ():
            spectrum = np.fft.fft(self.transmitter(np.fft.ifft(spectrum), rate))

        before, between, behind = (random_unitary(rng) if self.mix else np.eye(2) for _ in range(3))
        delays = np.exp(-2j * np.pi * f * self.dgd * np.array([[-0.5], [0.5]]))
        gains = np.array([[1], [10 ** (-self.pdl_db / 20)]])
        gains /= np.sqrt(np.mean(gains**2))
        spectrum = behind @ (gains * (between @ (delays * (before @ spectrum))))

        # In standard fibre higher frequencies arrive first. 1 ps/nm is 1e-3 s/m.
        beta2_length = -1e-3 * self.ps_per_nm * self.wavelength**2 / (2 * np.pi * LIGHT_SPEED)
        spectrum *= np.exp(-0.5j * beta2_length * (2 * np.pi * f) ** 2)
        if self.response is not None:
            spectrum *= self.response(f)
        return np.fft.ifft(spectrum)


def manakov(
    field, rate, spans, launch_dbm, steps=200, span_km=80, loss=0.2, dispersion=17, gamma=1.3
):
    """Periodic and noiseless, by equal split steps in the textbooks' own convention, whose
    fields are the conjugates of ours. It works in watts and kilometres."""
    beta2 = -1e-3 * dispersion * 1550e-9**2 / (2 * np.pi * LIGHT_SPEED)
    omega = 2 * np.pi * np.fft.fftfreq(field.shape[1], 1 / rate)
    step, alpha = span_km / steps, loss * np.log(10) / 10
    half = np.exp((0.5j * beta2 * omega**2 - alpha / 2) * step / 2)
    volts = np.sqrt(1e-3 * 10 ** (launch_dbm / 10) / 2)
    spectrum = np.fft.fft(volts * np.conj(field).astype(complex))
    for _ in range(spans):
        for _ in range(steps):
            light = np.fft.ifft(spectrum * half)
            light *= np.exp(8j / 9 * gamma * step * np.sum(abs(light) ** 2, axis=0))
            spectrum = np.fft.fft(light) * half
        spectrum *= np.exp(alpha * span_km / 2)
    return np.conj(np.fft.ifft(spectrum)) / volts
