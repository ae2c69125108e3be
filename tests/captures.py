# SPDX-License-Identifier: GPL-3.0-or-later
"""The real signals under SOFTRS_TEST_DATA, read in place."""

import json
import os
from pathlib import Path

import numpy as np
from gnuradio import softrs
from scipy.io import wavfile


def folder():
    return Path(os.environ["SOFTRS_TEST_DATA"])


def offair_files(section="files"):
    """Each file's index entry, code and arrays."""
    for entry in json.loads((folder() / "offair/index.json").read_text())[section]:
        c = entry["code"]
        code = softrs.Code(c["n"], c["n"] - c["nroots"], c["m"], c["field_polynomial"], c["fcr"],
                           c["prim"], c["basis"])
        with np.load(folder() / "offair" / entry["file"]) as arrays:
            yield entry, code, dict(arrays)


def recording(name):
    """Its entry in expected.json, and its audio."""
    entries = json.loads((folder() / "offair/wav/expected.json").read_text())["recordings"]
    [entry] = [entry for entry in entries if entry["file"] == name]
    _, audio = wavfile.read(folder() / "offair/wav" / name)
    return entry, audio.astype(np.float32) / 32768


def receiver(entry, **options):
    """gr-satellites' FSK demodulator and our deframer, as the recording needs them."""
    import argparse

    from satellites.components.demodulators import fsk_demodulator

    settings, framing = entry["demodulator"], entry["framing_options"]
    parser = argparse.ArgumentParser()
    fsk_demodulator.add_options(parser)
    parser.set_defaults(**settings["options"])
    demodulator = fsk_demodulator(settings["baudrate"], settings["samp_rate"], iq=False,
                                  options=parser.parse_args([]))
    if not framing:
        return demodulator, softrs.ax100_deframer(**options)
    return demodulator, softrs.ccsds_deframer(framing["frame_size"], framing["rs_basis"],
                                              framing["rs_interleaving"], **options)


RECORDINGS = ("ty_2.wav", "aistechsat3.wav", "astrocast_9k6.wav")
