# SPDX-License-Identifier: GPL-3.0-or-later
"""What several parts of the package need. It imports none of them."""
