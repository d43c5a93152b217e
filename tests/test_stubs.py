# SPDX-License-Identifier: GPL-3.0-or-later
"""The type stubs against the bindings, whose signatures pybind11 puts in their docstrings."""

import ast
import importlib
import re

import pytest
from support import ROOT


def parse(name):
    return {
        node.name: node
        for node in ast.parse((ROOT / f"python/poldrift/{name}.pyi").read_text()).body
        if hasattr(node, "name")
    }


SHARED = parse("_native")


def members(node):
    inherited = [members(SHARED[base.id]) for base in node.bases if base.id in SHARED]
    own = {member.name: member for member in node.body if isinstance(member, ast.FunctionDef)}
    return {name: member for found in [*inherited, own] for name, member in found.items()}


def stubbed_signature(function):
    defaults = [None] * len(function.args.args) + list(map(ast.unparse, function.args.defaults))
    names = [argument.arg for argument in function.args.args]
    return list(zip(names, defaults[len(defaults) - len(names) :], strict=True))


def bound_signature(function):
    arguments = re.match(r"\w+\((.*)\) ->", function.__doc__)[1]
    while (simpler := re.sub(r"\[[^\[\]]*\]", "", arguments)) != arguments:
        arguments = simpler
    return [
        (name, default or None)
        for name, default in re.findall(r"(\w+): [^,=]*(?:= ([^,]*))?", arguments)
    ]


@pytest.mark.parametrize(("stub", "module"), [("_native", "_native"), ("kernel", "_native.kernel")])
def test_stubs_have_the_same_names_arguments_and_defaults(stub, module):
    bound = vars(importlib.import_module(f"gnuradio.poldrift.{module}"))
    stubbed = {name: node for name, node in parse(stub).items() if not name.startswith("_")}
    assert set(stubbed) == {name for name in bound if not name.startswith("_")} - {"kernel"}
    for name, node in stubbed.items():
        if isinstance(node, ast.FunctionDef):
            assert stubbed_signature(node) == bound_signature(bound[name]), name
            continue
        public = {key for key in vars(bound[name]) if not key.startswith("_")}
        assert set(members(node)) - {"__init__"} == public, name
        for key, member in members(node).items():
            actual = getattr(bound[name], key)
            assert isinstance(actual, property) == bool(member.decorator_list), (name, key)
            if not member.decorator_list:
                assert stubbed_signature(member) == bound_signature(actual), (name, key)
