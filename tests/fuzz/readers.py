# SPDX-License-Identifier: GPL-3.0-or-later
"""Any bytes as a result, soft bits, samples, payloads or a link: a value or a refusal."""

import contextlib
import io
import tempfile

from gnuradio import softrs
from gnuradio.softrs._cli import streams
from gnuradio.softrs._cli.files import frame_files, guessing, soft_files
from gnuradio.softrs._cli.recordings import reading, sigmf
from gnuradio.softrs._sim import results
from gnuradio.softrs._sim.reports import tables
from gnuradio.softrs._softrs import BadValueError

KINDS = (None, None, "text", "float64", "int16", "hex", "kiss", "recording", "sigmf")
KP4 = softrs.Code.preset("kp4")


def read_file(data, kind):
    if kind in frame_files.INPUT_FORMATS:
        list(frame_files.read_payloads([data], kind))
        return
    if kind == "sigmf":
        sigmf.parse(data, "fuzz")
        return
    with tempfile.TemporaryFile(buffering=0) as file:
        file.write(data)
        file.seek(0)
        source = streams.Source(file)
        if kind == "recording":
            with reading.open_recording(source, "fuzz",
                                        reading.Request(sample_rate=48000)) as found:
                list(found.pieces)
            return
        code = KP4 if data[:1] < b"\x20" else None
        for soft in soft_files.SoftFile(source, "fuzz", kind, False, code, lambda _: False):
            guessing.suspicion(soft)


def read(data):
    try:
        saved = results.parse(data, "fuzz")
    except BadValueError:
        pass
    else:
        tables.text_table(saved)
        tables.csv_table(saved)

    with contextlib.suppress(BadValueError), tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        softrs.Link.load(file.name)

    with contextlib.suppress(BadValueError), contextlib.redirect_stderr(io.StringIO()):
        read_file(data, KINDS[len(data) % len(KINDS)])
