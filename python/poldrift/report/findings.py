# SPDX-License-Identifier: GPL-3.0-or-later
"""What an error counter left out or noticed, in words."""

from collections.abc import Iterator

from .._native import error_counts

_WHY_NOT_FOUND = (
    "Likely causes: a delay beyond max_delay; a frequency offset that puts the signal outside "
    "the receiver's filter; dispersion or more than one sample per symbol; an SNR below -5 dB; "
    "other data than was sent; or fewer than 64 symbols"
)


def _off_constellation(counts: error_counts) -> str:
    if counts.sent_scale:
        return (
            f"the sent symbols are the constellation's points at {counts.sent_scale:.4g} times "
            "their scale: give the counter the points as they are sent"
        )
    return "the sent symbols are not the constellation's points, at its scale"


def _never_found(counts: error_counts) -> str:
    what = "a sent stream was never found"
    if counts.aligned:
        missing = "xy"[(counts.stream_symbols[1] == 0) ^ counts.swapped]
        what = f"the sent {missing} was never found, so the figures are of the other stream alone"
    if counts.delay_out_of_range:
        return f"{what}. It is at a delay of {counts.delay_out_of_range}: raise max_delay"
    return what if counts.aligned else f"{what}. {_WHY_NOT_FOUND}"


def uncounted_by_cause(counts: error_counts) -> Iterator[str]:
    for count, cause in [
        (counts.uncounted_never_found, _never_found(counts)),
        (counts.uncounted_off_constellation, _off_constellation(counts)),
        (counts.uncounted_dark, "the sent stream was dark (zeros)"),
        (counts.uncounted_before_signal, "noise or silence before the signal"),
        (counts.uncounted_realigning, "the search for a new delay, after dropped or repeated ones"),
        (counts.uncounted_outside_record, "the delay puts their sent symbols outside the record"),
    ]:
        if count:
            yield f"{count} uncounted: {cause}."


def observations(counts: error_counts) -> Iterator[str]:
    if counts.lost:
        yield (
            f"{counts.lost} of the counted symbols bore no likeness to the sent ones (a fade, "
            "a spin or no lock), and score as guesses."
        )
    for name, offset in zip("xy", counts.frequency_offset, strict=True):
        if offset:
            yield (
                f"Where it had no lock, the received {name} spun: a frequency offset of "
                f"{offset:.2g} times the symbol rate."
            )
    if names := [name for name, flag in zip("xy", counts.conjugated, strict=True) if flag]:
        yield (
            f"Conjugated or I/Q-swapped, which was undone for counting: the received "
            f"{' and '.join(names)}."
        )
    if counts.duplicated:
        yield "Both outputs carried the same sent stream, so one of them scores as guesses."
