# SPDX-License-Identifier: GPL-3.0-or-later
"""What `./run` installs, and where it builds. Stand-ins for its tools write down their calls."""

import os
import shutil
from pathlib import Path

import pytest
import yaml
from gnuradio import softrs

from commands import ROOT, execute

STAND_INS = {
    "apt-get": "", "dpkg-query": "echo installed bash ,", "id": "echo 0", "installer": "",
    "ninja": "", "python": "",
    "cmake": """[ "$1" = -S ] || exit 0
        touch "$4/build.ninja"
        echo "CMAKE_HOME_DIRECTORY:INTERNAL=$2" >"$4/CMakeCache.txt"
        echo "PYTHON_EXECUTABLE:FILEPATH=$(command -v python)" >>"$4/CMakeCache.txt"
    """,
}


def stand_in(path, script=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'#!/bin/sh\necho "$0 $* LDFLAGS=$LDFLAGS" >>"$CALLS"\n{script}\n')
    path.chmod(0o755)


@pytest.fixture
def run(in_tmp):
    """Runs a copy of the script. Gives what it said, and the words of each program's calls."""
    def call(*words, status=0, **environment):
        Path("calls").write_text("")
        path = f"{in_tmp}/system:{os.defpath}"
        if "CONDA_PREFIX" in environment:
            path = f"{environment['CONDA_PREFIX']}/bin:{path}"
        done = execute("./run", *words, status=status, env=dict(
            environment, PATH=path, CALLS=in_tmp / "calls", CONDA_EXE=in_tmp / "system/installer"))
        calls = {}
        for program, *arguments in map(str.split, Path("calls").read_text().splitlines()):
            calls.setdefault(os.path.relpath(program), []).extend(arguments)
        return done.stderr, calls

    shutil.copy(ROOT / "run", in_tmp)
    Path("tests").mkdir()
    for name, script in STAND_INS.items():
        stand_in(in_tmp / "system" / name, script)
    return call


@pytest.fixture
def conda(in_tmp):
    """The variables of an active environment, which has compilers, CMake and SciPy."""
    prefix = in_tmp / "env"
    stand_in(prefix / "bin/cmake", STAND_INS["cmake"])
    (prefix / "conda-meta").mkdir()
    for package in ("cmake-4.1.0-0", "scipy-1.15.2-0", "pybind11-abi-11-0"):
        (prefix / f"conda-meta/{package}.json").touch()
    return {"CONDA_PREFIX": prefix, "CONDA_BUILD_SYSROOT": prefix, "LDFLAGS": f"-L{prefix}/lib"}


def test_only_the_thorough_tests_install_other_compilers(run):
    quick, thorough = (set(run("test", *flags)[1]["system/apt-get"])
                       for flags in ([], ["-q", "--thorough"]))
    assert {"gnuradio-dev", "libfec-dev", "python3-pytest", "xvfb"} <= quick < thorough
    assert "clang" in thorough
    assert not [name for name in quick if name.startswith(("clang", "libclang", "gcc-", "qemu"))]


def test_conda_with_gnu_radio_gets_what_is_missing_and_a_build_of_its_own(run, conda, in_tmp):
    (in_tmp / "env/lib/cmake/gnuradio").mkdir(parents=True)
    _, calls = run("install", **conda)
    assert set(calls) == {"system/installer", "env/bin/cmake", "system/ninja"}
    assert {"cxx-compiler", "pybind11", str(in_tmp / "env")} <= set(calls["system/installer"])
    assert not {"cmake", "scipy"} & set(calls["system/installer"])
    assert {f"-DCMAKE_INSTALL_PREFIX={in_tmp}/env", "LDFLAGS="} <= set(calls["env/bin/cmake"])
    assert [path.name for path in Path("build").iterdir()] == ["conda"]


def test_conda_that_cannot_install_names_the_packages(run, conda, in_tmp):
    (in_tmp / "env/lib/cmake/gnuradio").mkdir(parents=True)
    stand_in(in_tmp / "system/installer", "exit 1")
    said, calls = run("demo", status=1, **conda)
    assert "conda install -c conda-forge c-compiler" in said and list(calls) == ["system/installer"]


def test_conda_without_gnu_radio_is_left_alone_and_kept_out_of_the_build(run, conda):
    said, calls = run("install", "prefix", **conda)
    assert "has no GNU Radio" in said and "gnuradio-dev" in calls["system/apt-get"]
    assert "LDFLAGS=" in calls["system/cmake"]
    assert not {"system/installer", "env/bin/cmake"} & set(calls)
    assert "has no GNU Radio" not in run("install", "prefix", **conda)[0]


def test_the_conda_recipe_has_this_version():
    recipe = yaml.safe_load((ROOT / ".conda/recipe/recipe.yaml").read_text())
    assert recipe["package"]["version"] == softrs.__version__
