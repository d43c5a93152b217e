# SPDX-License-Identifier: GPL-3.0-or-later
"""An installed copy, used from outside the checkout."""

import re
import sys

from support import ROOT, run

FLOWGRAPH = """
from gnuradio import blocks, gr, poldrift
top, channel = gr.top_block(), poldrift.channel(1.0, 0.1, 0.1)
for port in range(2):
    top.connect(blocks.vector_source_c([1] * 99), (channel, port))
    top.connect((channel, port), blocks.null_sink(8))
top.run()
print(channel.sample_index(), poldrift.__file__, open("/proc/self/maps").read())
"""


def test_any_prefix_works_with_the_printed_lines(build_dir, tmp_path):
    prefix = tmp_path / "it's a $prefix"
    printed = run("cmake", "--install", build_dir, "--prefix", prefix)
    exports = "\n".join(re.findall(r"export .*", printed))
    clean = ["env", "-i", "PATH=/usr/bin:/bin", f"HOME={tmp_path}"]
    shell = [*clean, "sh", "-c", f'{exports}\nexec "$@"', "sh"]

    output = run(*shell, sys.executable, "-c", FLOWGRAPH, cwd=tmp_path)
    assert f"99 {prefix}" in output
    assert str(build_dir) not in output
    run(*shell, "grcc", "-o", tmp_path, ROOT / "examples/drifting_qpsk.grc", cwd=tmp_path)
    assert "poldrift.channel(" in (tmp_path / "drifting_qpsk.py").read_text()
    assert not list(prefix.glob("**/gnuradio/__init__.py"))


def test_a_python_without_gnuradio_is_passed_over(tmp_path):
    decoy = tmp_path / "python3"
    decoy.write_text("#!/bin/sh\nexit 1\n")
    decoy.chmod(0o755)
    found = run(ROOT / "scripts/find-python", env={"PATH": f"{tmp_path}:/usr/bin", "PYTHON": ""})
    assert run(found.strip(), "-c", "import gnuradio.gr; print('imported')") == "imported\n"
