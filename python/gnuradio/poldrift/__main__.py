# SPDX-License-Identifier: GPL-3.0-or-later
"""python3 -m gnuradio.poldrift"""

import sys

from poldrift.cli import main

if __name__ == "__main__":
    sys.exit(main())
