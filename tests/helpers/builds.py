# SPDX-License-Identifier: GPL-3.0-or-later
"""Building the project in other ways, in folders inside the usual build."""

from commands import BUILD, ROOT, execute


def build(name, *settings, target="all"):
    """Returns the folder."""
    folder = BUILD / name
    cache = folder / "CMakeCache.txt"
    moved = cache.exists() and f"CMAKE_HOME_DIRECTORY:INTERNAL={ROOT}\n" not in cache.read_text()
    execute("cmake", *["--fresh"] * moved, "-S", ROOT, "-B", folder, "-G", "Ninja",
            "-DSOFTRS_TESTS=ON", "-DSOFTRS_WERROR=ON", *(f"-D{setting}" for setting in settings))
    execute("ninja", "-C", folder, target)
    return folder
