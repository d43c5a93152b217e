# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables in text, as people and spreadsheets save them: logs, sent symbols and results."""
