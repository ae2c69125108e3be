# SPDX-License-Identifier: GPL-3.0-or-later
"""Every way to install, from a clone, checked from elsewhere with the clone gone."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from commands import BUILD, ROOT, execute
from documents import snippets

pytestmark = pytest.mark.thorough

USE_THE_MODULE = r"""
mv "$CLONE" "$CLONE.gone"
mkdir -p "$WORK/elsewhere" && cd "$WORK/elsewhere"
"$PYTHON" -c 'from gnuradio import softrs; print(softrs.__file__)' | grep -F "$PREFIX/"
grcc -o . "$PREFIX"/share/gnuradio/examples/softrs/*.grc
for example in "$CLONE.gone"/apps/*.grc; do test -s "$(basename "$example" .grc).py"; done
QT_QPA_PLATFORM=offscreen "$PYTHON" paper.py --json paper.json & example=$!
timeout 600 sh -c 'until grep -qs "frame_errors.: 100" paper.json; do sleep 1; done'
# The flowgraph starts before its window shows, and only then does it catch SIGTERM.
timeout 600 sh -c "until grep -Eq '^SigCgt:.*[4-7c-f]...$' /proc/$example/status; do sleep 1; done"
kill $example && wait $example
softrs ber --ebn0 5 --max-frames 300 | grep '^# auto'
man softrs | grep -F 'softrs decode'
test -s "$PREFIX/share/bash-completion/completions/softrs"
mv "$CLONE.gone" "$CLONE" && cd "$CLONE/build"
"""
USE_THE_BUILD = r"""
PYTHONPATH=python "$PYTHON" -c 'from gnuradio import softrs; print(softrs)' | grep -F "$CLONE/"
"""
FIND_NOTHING = r"""
cd / && if "$PYTHON" -c 'from gnuradio import softrs'; then exit 1; fi
test -z "$(find "$PREFIX"/{bin,include,lib,share} -iname '*softrs*')"
"""
# The system's folders are overlaid in a private mount namespace, so the machine stays as it is.
OVERLAY = r"""
mkdir -p "$WORK/layers" && mount -t tmpfs none "$WORK/layers"
for folder in /usr /etc /var/lib/dpkg /var/log /var/cache; do
    layer=$WORK/layers$folder && mkdir -p "$layer/upper" "$layer/work"
    mount -t overlay none -o "lowerdir=$folder,upperdir=$layer/upper,workdir=$layer/work" "$folder"
done
"""


def plain_environment(**more):
    ours = ("PYTHONPATH", "GRC_BLOCKS_PATH", "SOFTRS_BUILD_DIR", "PYTHONPYCACHEPREFIX")
    return {**{k: v for k, v in os.environ.items() if k not in ours}, **more}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A clone of the working tree, with a space in its path."""
    work = tmp_path_factory.mktemp("install")
    shutil.copytree(ROOT, work / "origin", ignore=shutil.ignore_patterns(
        ".git", "build*", "__pycache__", BUILD.name))
    execute("sh", "-ec", "git init -q; git add -A; "
            "git -c user.name=test -c user.email=test@localhost commit -qm test",
            cwd=work / "origin")
    execute("git", "clone", "-q", (work / "origin").as_uri(), work / "my clone")
    shutil.rmtree(work / "origin")
    (work / "my clone/build").mkdir()
    return work / "my clone"


def shell(clone, prefix, script, isolated=False):
    if isolated:
        (clone.parent / "layers").mkdir(exist_ok=True)
        probe = subprocess.run(["unshare", "-m", "mount", "-t", "tmpfs", "none",
                                clone.parent / "layers"], capture_output=True)
        if probe.returncode:
            pytest.skip("installing under /usr is tried in a mount namespace, which needs root")
    # Optimising the C++ would double the time, and changes nothing that is checked here.
    build = 'cmake -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_CXX_FLAGS_RELEASE=-O0 ..\nmake -j2\n'
    return execute(*["unshare", "-m"] * isolated, "bash", "-exo", "pipefail", "-c",
                   OVERLAY * isolated + build + script, cwd=clone / "build",
                   env=plain_environment(CLONE=str(clone), WORK=str(clone.parent),
                                         PREFIX=str(prefix), PYTHON=sys.executable))


def test_a_private_prefix_works_with_the_exports_that_it_prints(clone):
    shell(clone, clone.parent / "my prefix",
          'eval "$(make install 2>&1 | grep ^export)"' + USE_THE_MODULE + "make uninstall"
          + FIND_NOTHING)
    assert "CMAKE_BUILD_TYPE:STRING=Release" in (clone / "build/CMakeCache.txt").read_text()


@pytest.mark.parametrize("prefix", ["/usr/local", "/usr"])
def test_a_system_prefix_needs_no_exports(clone, prefix):
    shell(clone, prefix, "make install" + USE_THE_MODULE + "make uninstall" + FIND_NOTHING, True)


def test_ctest_runs_the_tests_after_a_plain_build(clone):
    done = shell(clone, "/usr", "ctest -N; ctest --output-on-failure -R '^threads|python_dvb'")
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert set(re.findall(r"#\d+: (\w+)\n", done.stdout)) == {
        "core", "wide", "demod", "threads", *(f"python_{folder}" for folder in folders)}
    assert "0 tests failed out of 2" in done.stdout


def test_find_package_finds_the_blocks_for_the_manuals_flowgraph(clone, in_tmp):
    page = ROOT / "docs/reference/c.md"
    Path("flowgraph.cc").write_text(snippets(page, "cpp")[0])
    Path("CMakeLists.txt").write_text(snippets(page, "cmake")[1])
    done = shell(clone, "/usr", f"""cmake --install . --prefix {in_tmp}/prefix && cd {in_tmp}
        cmake -B b -DCMAKE_PREFIX_PATH="$PWD/prefix" && make -C b && b/flowgraph""")
    assert done.stdout.endswith("\n100 of 100 frames\n")


def test_the_debian_package(clone):
    done = shell(clone, "/usr", "cpack && dpkg -i gr-softrs_*.deb" + USE_THE_MODULE + USE_THE_BUILD
                 + "dpkg -f ./*.deb Depends; dpkg -r gr-softrs" + FIND_NOTHING, True)
    depends = done.stdout[done.stdout.rindex("gnuradio (>="):]
    for name in ("libgnuradio-runtime", "libvolk", "python3-numpy", "python3-scipy",
                 "python3-matplotlib", "python3-tqdm"):
        assert name in depends


def test_the_c_library_alone_builds_the_manuals_example(clone, in_tmp):
    prefix, page = in_tmp / "prefix", ROOT / "docs/reference/c.md"
    execute("cmake", "-S", clone, "-B", "core", "-G", "Ninja", f"-DCMAKE_INSTALL_PREFIX={prefix}",
            "-DCMAKE_INSTALL_LIBDIR=lib", "-DCMAKE_DISABLE_FIND_PACKAGE_Gnuradio=ON",
            "-DSOFTRS_DEMOD=OFF", "-DSOFTRS_TESTS=OFF")
    execute("ninja", "-C", "core", "install")
    shutil.rmtree("core")
    assert not list(prefix.rglob("*gnuradio*"))

    library = prefix / "lib/libsoftrs.so"
    dynamic = execute("readelf", "-d", library).stdout
    assert set(re.findall(r"\[(.*)\]", dynamic)) == {"libsoftrs.so.1", "libc.so.6", "libm.so.6"}
    headers = "".join(path.read_text() for path in (prefix / "include/softrs").iterdir())
    exported = execute("nm", "-D", "--defined-only", "-j", library).stdout.split()
    assert set(exported) == set(re.findall(r"^SOFTRS_API [^(;]*?(softrs_\w+)\(", headers, re.M))

    Path("example.c").write_text(snippets(page, "c")[0])
    Path("CMakeLists.txt").write_text(snippets(page, "cmake")[0])
    environment = dict(os.environ, PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig"),
                       LD_LIBRARY_PATH=str(prefix / "lib"), CMAKE_PREFIX_PATH=str(prefix))
    for commands in (snippets(page, "sh")[0], "cmake -B b >&2 && make -C b >&2 && b/example"):
        assert execute("bash", "-ec", commands, env=environment).stdout == snippets(page, "text")[0]


def test_run_works_from_anywhere_and_keeps_its_chatter_off_standard_output(in_tmp):
    done = execute(ROOT / "run", "python", "-c", "import os; print(os.getcwd(), input())",
                   input="typed")
    assert done.stdout == f"{in_tmp} typed\n"
    assert re.search(r"using the (avx512|avx2|neon|portable) kernels",
                     execute(ROOT / "run", "demo").stdout)
    assert "no command 'fly'" in execute(ROOT / "run", "fly", status=2).stderr


def test_run_says_what_to_install_where_there_is_no_apt(in_tmp):
    for tool in ("bash", "dirname", "readlink", "uname"):
        (in_tmp / tool).symlink_to(shutil.which(tool))
    done = execute(ROOT / "run", "demo", status=1,
                   env={"PATH": str(in_tmp), "SOFTRS_BUILD_DIR": str(in_tmp / "build")})
    assert "no apt" in done.stderr and "gnuradio-dev" in done.stderr
