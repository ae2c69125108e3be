# SPDX-License-Identifier: GPL-3.0-or-later
"""Any bytes, read as a saved result, soft bits or payloads, give a value or a ValueError."""

import contextlib
import io

import numpy as np
from gnuradio.softrs._cli import frame_files, guessing, soft_files
from gnuradio.softrs._sim import results, tables

KINDS = (None, None, "text", "float64", "int16", "hex", "kiss")


def read_file(data, kind):
    if kind in frame_files.INPUT_FORMATS:
        list(frame_files.read_payloads([data], kind))
        return
    source = io.BufferedReader(io.BytesIO(data))
    for soft in soft_files.SoftFile(source, "fuzz", kind, False, np.unpackbits, lambda _: False):
        guessing.suspicion(soft)


def read(data):
    try:
        saved = results.parse(data, "fuzz")
    except ValueError:
        pass
    else:
        tables.text_table(saved)
        tables.csv_table(saved)

    with contextlib.suppress(ValueError), contextlib.redirect_stderr(io.StringIO()):
        read_file(data, KINDS[len(data) % len(KINDS)])
