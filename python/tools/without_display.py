# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph that has an RS BER Curve with no window. Its sliders keep their values."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import]


def make_windowless(flowgraph: dict[str, Any]) -> list[str]:
    """Returns the pictures that its curves will draw."""
    options = flowgraph["options"]["parameters"]
    options.update(generate_options="no_gui", run_options="run")
    pictures: list[str] = []
    for block in flowgraph["blocks"]:
        parameters = block["parameters"]
        parameters.pop("gui_hint", None)
        if block["id"] == "variable_qtgui_range":
            block.update(id="variable", parameters={"value": parameters["value"]})
        elif block["id"] in ("softrs_ber_curve", "softrs_link_ber_curve"):
            usual = options["id"] + f"_{block['name']}" * bool(pictures) + ".png"
            parameters["picture"] = parameters.get("picture") or usual
            pictures.append(parameters["picture"])
    return pictures


def main(path: Path) -> int | str:
    try:
        flowgraph = yaml.safe_load(path.read_bytes())
        pictures = make_windowless(flowgraph)
    except (OSError, yaml.YAMLError, KeyError, TypeError) as error:
        return f"run: cannot read {path} as a flowgraph: {error}"
    if not pictures:
        return f"run: there is no display, and {path} has no RS BER Curve to run without one"
    print(f"There is no display, so {path.name} runs without its window. At its end it prints a "
          f"table, and draws {' and '.join(pictures)}.", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(yaml.safe_dump(flowgraph))
        compiled = subprocess.run(["grcc", "-o", folder, copy], capture_output=True, text=True)
        if compiled.returncode:
            return f"{compiled.stdout}{compiled.stderr}run: {path} needs a display"
        program = Path(folder, flowgraph["options"]["parameters"]["id"] + ".py")
        return subprocess.run([sys.executable, program]).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(Path(sys.argv[1])))
    except KeyboardInterrupt:
        sys.exit(130)
