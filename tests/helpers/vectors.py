# SPDX-License-Identifier: GPL-3.0-or-later
"""The known answers under SOFTRS_TEST_DATA, in the order that each standard sends them."""

import json

from captures import folder

_PRESETS = {
    "atsc": "atsc", "ccsds223-conv": "ccsds-223-conventional", "ccsds223-dual": "ccsds-223",
    "dabplus": "dab-plus", "dmr": "dmr", "dvb": "dvb-t", "fx25-tag01": "fx25-16",
    "fx25-tag04": "fx25-16", "fx25-tag07": "fx25-32", "fx25-tag0b": "fx25-64",
    "il2p-header": "il2p-header", "il2p-payload": "il2p-2", "j83b": "j83b", "jt65": "jt65",
    "p25-24-12": "p25-24-12", "p25-24-16": "p25-24-16", "p25-36-20": "p25-36-20",
    "rs41-long": "rs41-long", "rs41-short": "rs41", "tt64": "tt64", "uat-basic": "uat-basic",
    "uat-long": "uat-long", "vdl2-tail": "vdl2-2", "vdl2": "vdl2",
}


def known_answers():
    """Each vector, with its preset, and its words as lists."""
    for vector in json.loads((folder() / "vectors/known_answers.json").read_text())["vectors"]:
        name = vector["id"]
        vector["preset"] = next(p for start, p in _PRESETS.items() if name.startswith(start))
        vector["lowest_first"] = name.startswith(("jt65", "rs41"))
        vector["lsb_first"] = name.startswith(("fx25", "rs41", "vdl2"))
        vector.setdefault("received", vector["codeword"])
        for key in ("message", "codeword", "received"):
            vector[key] = list(bytes.fromhex(vector[key]))[::-1 if vector["lowest_first"] else 1]
        yield vector
