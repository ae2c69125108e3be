# SPDX-License-Identifier: GPL-3.0-or-later
"""Any bytes, read as a saved result or as soft bits, give a value or a ValueError."""

import contextlib
import io

from gnuradio.softrs._cli import decode, soft_files
from gnuradio.softrs._sim import results, tables


def read(data):
    try:
        saved = results.parse(data, "fuzz")
    except ValueError:
        pass
    else:
        tables.text_table(saved)
        tables.csv_table(saved)

    source = io.BufferedReader(io.BytesIO(data))
    try:
        layout = soft_files.read_layout(source, "fuzz", None)
    except ValueError:
        return
    with contextlib.redirect_stderr(io.StringIO()):
        for soft in decode._read_soft(source, layout, 3):
            soft_files.suspicion(soft)
