# SPDX-License-Identifier: GPL-3.0-or-later
"""Every subcommand and flag has help."""

import pytest

from poldrift.cli.main import _parser

[COMMANDS] = [action for action in _parser()._actions if action.dest == "command"]
PARSERS = {"poldrift": _parser(), **COMMANDS.choices}


@pytest.mark.parametrize("name", PARSERS)
def test_every_flag_says_what_it_is(name):
    parser = PARSERS[name]
    assert parser.description
    # A default or a list of choices alone says nothing.
    silent = [
        action.option_strings or action.dest
        for action in parser._actions
        if action.dest != "command" and not (action.help or "").partition("(default")[0].strip()
    ]
    assert silent == []
    assert max(map(len, parser.format_help().splitlines())) <= 100
