# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Companion writes for every block, with parameters as text and as variables."""

import re
import runpy
import sys

import pytest

from support import run
from support.companion import FORMS, names_with, outputs_of, platform, write_every_block
from support.installed import shell


def generated_python(names, folder):
    graph = write_every_block(names, "python", folder)
    graph.validate()
    assert graph.get_error_messages() == []
    platform().Generator(graph, str(folder)).write()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return runpy.run_path("every_block.py")["every_block"]()


def run_to_the_end(top):
    top.run()
    for name, block in vars(top).items():
        if "_sink" in name:
            block.close()
            block.do_update()


@pytest.mark.parametrize("name", names_with("python"))
def test_a_variable_does_what_its_value_does(name, tmp_path):
    top = generated_python([name], tmp_path)
    for variable in [key for key in vars(top) if hasattr(top, f"get_{key}")]:
        getattr(top, f"set_{variable}")(getattr(top, variable))
    run_to_the_end(top)
    for values in "default", "changed":
        expected = outputs_of(name, f"{values}_text", tmp_path)
        assert outputs_of(name, f"{values}_variables", tmp_path) == expected


@pytest.mark.parametrize("name", names_with("python"))
def test_a_slider_past_a_limit_leaves_the_last_good_value(name, tmp_path):
    top = generated_python([name], tmp_path)
    for variable, good in list(vars(top).items()):
        if hasattr(top, f"set_{variable}") and type(good) in (int, float):
            for bad in [float("nan")] + ["text", 10**400] * (variable != "samp_rate"):
                getattr(top, f"set_{variable}")(bad)
            setattr(top, variable, good)
    run_to_the_end(top)
    expected = outputs_of(name, "changed_text", tmp_path)
    assert outputs_of(name, "changed_variables", tmp_path) == expected


def test_a_refusal_is_logged_with_its_cause():
    script = "from gnuradio import poldrift as p; p.set_or_log(p.channel(1e6)).set_samp_rate(-3)"
    logged = run("sh", "-c", '"$0" -c "$1" 2>&1', sys.executable, script)
    assert re.search("channel0.*error.*samp_rate must be.*got -3", logged)


def test_manual_steps_follow_their_variable(tmp_path):
    top = generated_python(["tracker"], tmp_path)
    tracker, derived = top.tracker_changed_variables, top.tracker_default_text
    assert (tracker.phase_step(), tracker.pol_step()) == (0.02, 0.01)
    top.set_tracker_changed_variables_manual_steps(False)
    assert tracker.phase_step() == derived.phase_step() != 0.02


@pytest.mark.slow
def test_cpp_compiles_and_equals_python(build, tmp_path):
    names = names_with("cpp")
    run_to_the_end(generated_python(names, tmp_path / "python"))
    write_every_block(names, "cpp", tmp_path / "cpp")
    script = f"""
cmake --install {build} --prefix "$PWD/prefix"
export CMAKE_PREFIX_PATH=$PWD/prefix GRC_BLOCKS_PATH=$PWD/prefix/share/gnuradio/grc/blocks
export PYTHONPATH=$(echo "$PWD"/prefix/lib/*/*-packages)
grcc -o . every_block.grc
cmake -S every_block -B generated -DCMAKE_CXX_FLAGS=-Werror=narrowing
cmake --build generated && generated/every_block
"""
    shell(script, tmp_path / "cpp")
    for name in names:
        for form in FORMS:
            found, expected = (outputs_of(name, form, tmp_path / one) for one in ("cpp", "python"))
            assert found == expected, (name, form)
