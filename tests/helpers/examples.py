# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiling example flowgraphs into the current folder, and running them."""

import os
import re

from commands import ROOT, execute, forked_python

_OPEN_A_WINDOW = """
import ctypes, os, sys
sys.path.append({tests!r})
from graphs import wait_until
from PyQt5 import Qt
import {name} as example
application = Qt.QApplication([])
graph = example.{name}(**{parameters!r})
getattr(example, "snippets_main_after_init", id)(graph)
graph.start()
if hasattr(graph, "flowgraph_started"):  # a Function Probe waits for it in newer releases
    graph.flowgraph_started.set()
graph.show()

def until(condition):
    wait_until(lambda: application.processEvents() or condition())

def shown():
    return "".join(label.text() for label in graph.findChildren(Qt.QLabel))

def logged():
    return graph.findChild(Qt.QPlainTextEdit).toPlainText()

def fits():
    bars = graph.top_scroll.horizontalScrollBar(), graph.top_scroll.verticalScrollBar()
    return not any(bar.maximum() for bar in bars) and graph.height() < 720
"""


def compile_all(folder):
    """Returns what grcc printed."""
    done = execute("grcc", "-o", ".", *sorted(folder.glob("*.grc")))
    return done.stdout + done.stderr


def run_in_window(name, script, **parameters):
    """Starts a Qt example as `graph`, runs the script beside it, and returns what was printed."""
    start = _OPEN_A_WINDOW.format(tests=str(ROOT / "tests/helpers"), name=name,
                                  parameters=parameters)
    end = "\nsys.stdout.flush()\nctypes.CDLL(None).fflush(None)\nos._exit(0)"
    return forked_python("-c", start + script + end, under=("xvfb-run", "-a"),
                         env=dict(os.environ, XDG_CONFIG_HOME=os.getcwd())).stdout


def printed_frames(output):
    """The PDUs that a Message Debug printed."""
    return [bytes.fromhex("".join(re.findall(r"^[0-9a-f]{4}: (.*)$", pdu, re.M)))
            for pdu in output.split("pdu length")[1:]]
