# SPDX-License-Identifier: GPL-3.0-or-later
"""The type stubs against the bindings."""

import ast

from support.stubs import MODULES, generated, stub_file


def declarations(text):
    imports = ast.Import, ast.ImportFrom
    return [ast.unparse(node) for node in ast.parse(text).body if not isinstance(node, imports)]


def test_stubs_have_the_bindings_names_types_and_defaults():
    for module in MODULES:
        committed = stub_file(module).read_text()
        assert declarations(committed) == declarations(generated(module)), "run scripts/stubs"


def test_process_takes_and_gives_typed_arrays():
    tree = ast.parse(stub_file("poldrift.kernel").read_text())
    found = [node for node in ast.walk(tree) if getattr(node, "name", "").startswith("process")]
    assert found
    for method in found:
        assert {ast.unparse(a.annotation) for a in method.args.args[1:] if a.arg != "out"} == {
            "numpy.typing.ArrayLike"
        }
        returned = ast.unparse(method.returns)
        assert returned == "None" or "NDArray[numpy." in returned
