# SPDX-License-Identifier: GPL-3.0-or-later
"""The real signals under SOFTRS_TEST_DATA, read in place."""

import json
import os
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import softrs
from scipy.io import wavfile

from commands import require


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

    require("gr_satellites")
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

_LINKS = {
    "AX100 ASM+Golay": "ax100", "AX100 Reed Solomon": "ax100-rs", "U482C": "u482c", "USP": "usp",
    "AO-40 FEC": "ao40", "AO-40 FEC short": "ao40-short", "Astrocast FX.25 NRZ-I": "astrocast",
    "Meteor LRPT 80k": "meteor-lrpt-80k", "RS41": "rs41", "TT-64": "tt64", "AAUSAT-4": "aausat4"}


def _link_of(entry):
    framing, p = entry["framing"], entry["parameters"]
    if framing.startswith("CCSDS"):
        return softrs.Link("ccsds", frame_size=p["frame_size"], interleave=p["rs_interleaving"],
                           basis=p["rs_basis"], precoding=p["precoding"],
                           convolutional=p.get("convolutional"))
    if framing == "Meteor LRPT":
        return softrs.Link("meteor-lrpt-oqpsk" if p["precoding"] else "meteor-lrpt")
    if framing == "FX.25":
        return softrs.Link("fx25-g3ruh" if p["g3ruh"] else "fx25")
    return softrs.Link(_LINKS[framing]) if framing in _LINKS else None


def link_signals():
    """The name, link, soft values and frames by offset of each signal that we have a link for.

    One listed frame starts 842 values before the end of its file and holds the randomiser's
    sequence. The list's maker decoded it from its own padding, and it was never sent.
    """
    for entry in json.loads((folder() / "links/index.json").read_text())["files"]:
        if link := _link_of(entry):
            frames = {frame["offset"]: bytes.fromhex(frame["hex"]) for frame in entry["frames"]
                      if not frame["hex"].startswith("ff480ec09a0d70bc")}
            soft = np.load(folder() / "links" / entry["file"]).astype(np.float32)
            yield entry["file"][:-4], link, soft, frames


def sample_recordings():
    """Each listed recording's name, link, samples, receiver options and known payloads."""
    for entry in json.loads((folder() / "samples/index.json").read_text())["files"]:
        samples, rate = soundfile.read(folder() / "samples" / entry["file"], dtype="float32")
        link = softrs.Link(entry["link"], baud=entry["baud"], waveform=entry["waveform"],
                           **entry["options"])
        yield (entry["file"], link, samples.view(np.complex64)[:, 0] if entry["input"] == "iq"
               else samples,
               {"input": entry["input"], "sample_rate": rate},
               set(map(bytes.fromhex, entry["frames"])))
