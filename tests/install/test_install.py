# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way to install, from outside the checkout, and each usual way to fail."""

import os
import platform
import re
import shlex
import subprocess
import sys

import pytest
import yaml
from gnuradio import poldrift

from support import ROOT, run
from support.installed import FLOWGRAPH, USE, assert_used, shell

pytestmark = pytest.mark.slow


def in_throwaway_system(script, home):
    """Runs `script` where changes to the system's directories vanish afterwards."""
    layers = home.with_name("layers")
    layers.mkdir()
    mounts = f"mount -t tmpfs none {layers}\n"
    for name in "usr", "var", "etc":
        upper, work = layers / name, layers / f"{name}-work"
        mounts += f"mkdir {upper} {work}\n"
        mounts += (
            f"mount -t overlay none -o lowerdir=/{name},upperdir={upper},workdir={work} /{name}\n"
        )
    private = ["unshare", "--mount", "--propagation", "private"]
    if (
        os.geteuid()
        or subprocess.run([*private, "sh", "-ec", mounts], capture_output=True).returncode
    ):
        pytest.skip("needs root, and overlay mounts in a private namespace")
    return shell(mounts + script, home, private)


@pytest.mark.parametrize("name", [".local", "it's a $prefix"])
def test_a_prefix_works_with_the_printed_lines_and_uninstalls(build, build_dir, tmp_path, name):
    prefix = tmp_path / name
    printed = shell(f"cmake --install {build} --prefix {shlex.quote(str(prefix))}", tmp_path)
    exports = re.findall(r"export .*", printed)
    assert any("PYTHONPATH" in line for line in exports) == (name != ".local")
    assert_used(shell("\n".join(exports) + USE, tmp_path), tmp_path, prefix, build_dir)
    assert not list(prefix.glob("**/gnuradio/__init__.py"))
    # The command finds its package without them.
    assert poldrift.__version__ in shell(
        shlex.join([f"{prefix}/bin/poldrift", "--version"]), tmp_path
    )

    shell(f"cmake --build {build} --target uninstall", tmp_path)
    assert [
        path for path in prefix.rglob("*") if "poldrift" in path.name or not path.is_dir()
    ] == []


def test_usr_local_needs_nothing_more(build, build_dir, tmp_path):
    home = tmp_path / "home"
    output = in_throwaway_system(f"cmake --install {build} --prefix /usr/local" + USE, home)
    assert "export " not in output
    assert_used(output, home, "/usr/local/lib", build_dir)


def test_debian_package(build, build_dir, tmp_path):
    home = tmp_path / "home"
    shell(f"cpack -G DEB --config {build}/CPackConfig.cmake -B .", home)
    (package,) = home.glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    for name in (
        "gnuradio ",
        "libgnuradio-runtime",
        "libgnuradio-digital",
        "libhwy",
        "python3-numpy",
    ):
        assert name in depends

    install = f"apt-get install -y --no-install-recommends ./{package.name}"
    removal = (
        "apt-get remove -y gr-poldrift\ncd /usr/lib/python3/dist-packages\n"
        "test ! -e gnuradio/poldrift -a ! -e poldrift"
    )
    output = in_throwaway_system(install + USE + removal, home)
    assert_used(output, home, "/usr/lib/python3/dist-packages/gnuradio/poldrift", build_dir)


def test_cpp_project(build, tmp_path):
    script = f"""
cmake --install {build} --prefix "$PWD/prefix"
export CMAKE_PREFIX_PATH=$PWD/prefix
cmake -S prefix/share/gnuradio/examples/poldrift/cpp -B own && cmake --build own && own/drift
g++ prefix/share/gnuradio/examples/poldrift/cpp/drift.cc -Iprefix/include -Lprefix/lib -o by_hand \\
    -lgnuradio-poldrift $(pkg-config --libs gnuradio-blocks gnuradio-runtime spdlog)
"""
    found = re.search(r"phase: block (\S+), kernel (\S+)", shell(script, tmp_path))
    assert found[1] == found[2]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="emulates an old x86-64")
@pytest.mark.parametrize(("cpu", "target"), [("Nehalem", "portable"), ("Westmere", "SSE4")])
def test_a_cpu_without_avx(build_dir, cpu, target):
    emulated = ["qemu-x86_64", "-cpu", cpu]
    output = run(*emulated, build_dir / "tests/cpp/test_poldrift", "--test-suite-exclude=slow")
    assert re.search("vector target: (.*)", output)[1] in (target, "SSE2")
    for_numpy = {"OPENBLAS_CORETYPE": "Nehalem"}  # it misjudges an emulated CPU
    assert "ran 99" in run(*emulated, sys.executable, "-c", FLOWGRAPH, env=for_numpy)


def test_a_python_without_gnuradio_is_passed_over(tmp_path):
    decoy = tmp_path / "python3"
    decoy.write_text("#!/bin/sh\nexit 1\n")
    decoy.chmod(0o755)
    found = run(ROOT / "scripts/find-python", env={"PATH": f"{tmp_path}:/usr/bin", "PYTHON": ""})
    assert run(found.strip(), "-c", "import gnuradio.gr; print('imported')") == "imported\n"


@pytest.mark.parametrize(
    ("option", "cure"),
    [
        ("-DPYTHON_EXECUTABLE=/bin/false", "cannot import gnuradio.*system-site-packages"),
        ("-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON", "apt install libhwy-dev"),
        ("-DCMAKE_DISABLE_FIND_PACKAGE_pybind11=ON", "apt install pybind11-dev"),
        ("-DCMAKE_DISABLE_FIND_PACKAGE_Gnuradio=ON", "apt install gnuradio-dev"),
        (
            "-DCMAKE_CXX_FLAGS=-DPYBIND11_INTERNALS_VERSION=77",
            "cannot share types.*gnuradio-config-info",
        ),
        (
            "-DCMAKE_PREFIX_PATH={old} -DCMAKE_IGNORE_PATH={stock}",
            "needs GNU Radio 3.10, but found 3.8.2",
        ),
    ],
)
def test_configure_names_the_cure(build_dir, tmp_path, option, cure):
    (tmp_path / "GnuradioConfig.cmake").touch()
    (tmp_path / "GnuradioConfigVersion.cmake").write_text("set(PACKAGE_VERSION 3.8.2)")
    stock = re.search("Gnuradio_DIR:PATH=(.*)", (build_dir / "CMakeCache.txt").read_text())[1]
    options = option.format(old=tmp_path, stock=f"{stock};{stock.removeprefix('/usr')}").split()
    done = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path / "b", *options], capture_output=True, text=True
    )
    assert done.returncode
    assert re.search(cure, " ".join(done.stderr.split()))


def test_manifests(build_dir):
    front = yaml.safe_load((ROOT / "MANIFEST.md").read_text().partition("\n---\n")[0])
    installed = yaml.safe_load((build_dir / f"MANIFEST-{poldrift.__version__}.yml").read_text())
    assert front["gr_supported_version"] == ["3.10"]
    assert installed == front | installed | {"version": poldrift.__version__, "file_format": 1}


def test_the_conda_recipe_has_this_version():
    assert f'version: "{poldrift.__version__}"' in (ROOT / "conda/recipe.yaml").read_text()
