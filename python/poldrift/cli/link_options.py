# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `apply` and `sweep` have for the fields of Link."""

import argparse
from collections.abc import Callable, Collection, Iterator
from typing import Any

from .._shared.units import engineering
from ..link import Link
from ..link.link import FAULTS, SPAN_SETTINGS
from .common import number

_FAULTS = {
    "iq_skew": ("SECONDS", "the time by which Q lags I"),
    "iq_gain_db": ("DB", "the gain of Q over that of I"),
    "iq_phase": ("RAD", "the angle by which Q leans towards I"),
    "dc_offset": ("VALUE", "an offset such as 0.1-0.2j, against the signal's RMS"),
    "xy_skew": ("SECONDS", "the time by which y lags x"),
    "bandwidth": ("HZ", "the frequency at which a Gaussian filter is 3 dB down"),
    "clock_offset": ("RATIO", "the clock's error: with 20u, the symbols come 20 ppm fast"),
    "clipping": ("LEVEL", "the level at which I and Q clip, against the signal's RMS"),
    "enob": ("BITS", "the converter's effective bits"),
}
# Under each heading, fields of Link, with their placeholders and their help.
_GROUPS = {
    "the fibre and the lasers": {
        "laser_linewidth": ("HZ", "the linewidth of both lasers together"),
        "pol_linewidth": ("HZ", "the speed of the polarization's drift"),
        "mean_dgd": ("SECONDS", "mean differential group delay, such as 10p"),
        "mean_pdl_db": ("DB", "mean polarization-dependent loss"),
        "sections": ("N", "the fibre's sections; 1 gives exactly those two values"),
        "ps_per_nm": ("PS_PER_NM", "chromatic dispersion, 17 for each km of standard fibre"),
        "wavelength": ("METRES", "the carrier's wavelength, for the dispersion"),
        "freq_offset": ("HZ", "the frequency offset between the two lasers"),
        "rotation_rate": ("RAD_PER_S", "a steady turn of the sphere, about a random axis"),
        "tx_linewidth": ("HZ", "the linewidth of one more laser, before the fibre"),
        "neighbours": ("N", "WDM channels on each side, which are copies of the signal"),
        "channel_spacing": ("HZ", "the distance between those channels"),
    },
    "amplified spans, with the Kerr effect": {
        "spans": ("N", "the number of spans"),
        "span_km": ("KM", "the length of each span"),
        "launch_dbm": ("DBM", "the power of one channel, both polarizations together"),
        "noise_figure_db": ("DB", "each amplifier's noise figure, or 'none' for no noise"),
        "loss_db_per_km": ("DB", "the fibre's loss"),
        "ps_per_nm_km": ("D", "the fibre's dispersion"),
        "gamma_per_w_km": ("GAMMA", "the fibre's Kerr coefficient"),
        "accuracy_db": ("DB", "the most that the split steps may err by"),
    },
    **{
        f"the {end}'s faults (write X/Y where x and y differ)": {
            f"{prefix}_{name}": _FAULTS[name] for name in FAULTS
        }
        for prefix, end in (("tx", "transmitter"), ("rx", "receiver"))
    },
}
LINK_OPTIONS = [name for group in _GROUPS.values() for name in group]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def link_value(text: str) -> Any:
    """A number, which may be complex, or a pair X/Y, or none. Link checks which one fits."""
    if "/" in text:
        return tuple(map(link_value, text.split("/")))
    if text.lower() == "none":
        return None
    try:
        return complex(text) if text.endswith("j") else number(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.1-0.2j") from None


def link_options(
    parser: argparse.ArgumentParser,
) -> Iterator[tuple[str, Callable[..., Any], dict[str, Any]]]:
    """Each field's name, the function that adds an option to its group, and its help."""
    for title, options in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, (metavar, text) in options.items():
            if default := getattr(Link, name):
                short = engineering(default, "", 4).replace(" ", "")
                text += (
                    f" (default {default:g})" if 0.1 < abs(default) < 1e3 else f" (default {short})"
                )
            yield name, group.add_argument, {"metavar": metavar, "help": text}


def check_all_are_used(given: Collection[str]) -> None:
    """`given` has the fields that are not at their defaults."""
    for needed, names in ("spans", SPAN_SETTINGS), ("neighbours", ["channel_spacing"]):
        if needed not in given and (idle := [name for name in names if name in given]):
            raise ValueError(f"{flag(idle[0])} does nothing without {flag(needed)}")
