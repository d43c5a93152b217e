# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells scikit-build-core to pin NumPy to the version that GNU Radio runs with.

Without the pin, installing an extra could bring in a NumPy that breaks GNU Radio.
"""

import subprocess
import sys


def dynamic_metadata(*_: object) -> dict[str, list[str]]:
    # -E undoes pip's hiding of the system's packages.
    probe = [sys.executable, "-E", "-c", "import gnuradio.gr, numpy; print(numpy.__version__)"]
    found = subprocess.run(probe, capture_output=True, text=True, check=False)
    # If GNU Radio is missing, CMake says what to do.
    return {"dependencies": [f"numpy=={found.stdout.strip()}"] if found.returncode == 0 else []}
