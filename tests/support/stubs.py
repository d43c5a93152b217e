# SPDX-License-Identifier: GPL-3.0-or-later
"""The bindings' type stubs, from pybind11-stubgen. Run this file to write them."""

import ast
import re
import sys
import tempfile
from pathlib import Path

from support import ROOT, run

MODULES = "poldrift._native", "poldrift.kernel", "gnuradio.poldrift._native"
HEADING = """# SPDX-License-Identifier: GPL-3.0-or-later
# Written by scripts/stubs. GNU Radio's base classes have no types.
# mypy: disable-error-code=misc
"""
_REWRITES = {
    r"numpy\.ndarray\[": "numpy.typing.NDArray[",
    r"from __future__ .*|from (\.|poldrift) import kernel": "",
    r"'kernel', |, 'kernel'": "",
    r"__all__: list(\[str\])?": "__all__",
    r"-> tuple:": "-> tuple[typing.Any, ...]:",
    r"(__version__: str) = .*": r"\1",
}


class _Tidy(ast.NodeTransformer):
    """Leaves out the docstrings, which help() has, and pybind11's own methods."""

    def visit_Expr(self, node):
        return None

    def visit_AnnAssign(self, node):
        return None if node.target.id == "_block_methods" else node

    def visit_FunctionDef(self, node):
        node.body = [ast.Expr(ast.Constant(...))]
        return node if node.name == "__init__" or not node.name.startswith("_") else None


def stub_file(module):
    return ROOT / "python" / (module.replace(".", "/") + ".pyi")


def generated(module):
    with tempfile.TemporaryDirectory() as folder:
        run(sys.executable, "-m", "pybind11_stubgen", module, "--exit-code", "-o", folder)
        (text,) = (path.read_text() for path in Path(folder).rglob("*.pyi"))
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    return ast.unparse(_Tidy().visit(ast.parse(text)))


if __name__ == "__main__":
    for module in MODULES:
        stub_file(module).write_text(HEADING + generated(module) + "\n")
