# SPDX-License-Identifier: GPL-3.0-or-later
"""The presets that have no known answer, against the programs that define or receive them."""

import ctypes
import json

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.softrs import Code

from captures import folder
from commands import ROOT
from documents import snippets
from commands import require
from libfec import FROM_DUAL, LIBFEC, TO_DUAL
from signals import add_noise, corrupt, modulate


def libfec_encode(message, m, poly, fcr, prim, roots):
    pad = (1 << m) - 1 - roots - len(message)
    peer = ctypes.c_void_p(LIBFEC.init_rs_char(m, poly, fcr, prim, roots, pad))
    parity = ctypes.create_string_buffer(roots)
    LIBFEC.encode_rs_char(peer, bytes(message), parity)
    LIBFEC.free_rs_char(peer)
    return np.frombuffer(bytes(message) + parity.raw, np.uint8)


@pytest.fixture
def manual():
    names = {}
    exec("\n".join(snippets(ROOT / "docs/reference/codes.md", "python")), names)
    return names


def link_recording(name):
    files = json.loads((folder() / "links/index.json").read_text())["files"]
    [entry] = [entry for entry in files if entry["file"] == name]
    return entry, np.load(folder() / "links" / name).astype(np.float32)


def assert_receives(code, word, message, rng):
    """The word is ours, and decodes from soft bits that begin with the most significant."""
    assert (code.encode(message) == word).all()
    soft = add_noise(modulate(word, code.m), 0.2, rng)
    assert (softrs.Decoder(code).decode(soft).messages == message).all()


# The arguments of init_rs_char in NGHam's ngham.c and Dire Wolf's il2p_init.c; for P25, the code
# that OP25 and SDRTrunk decode.
@pytest.mark.parametrize("name, lengths, arguments", [
    ("ngham-16", (47, 79, 111), (8, 0x187, 112, 11, 16)),
    ("ngham-32", (159, 191, 223, 255), (8, 0x187, 112, 11, 32)),
    ("il2p-4", (66, 127), (8, 0x11d, 0, 1, 4)), ("il2p-6", (130, 191), (8, 0x11d, 0, 1, 6)),
    ("il2p-8", (194, 255), (8, 0x11d, 0, 1, 8)), ("il2p-16", (17, 255), (8, 0x11d, 0, 1, 16)),
    ("paper", (63,), (6, 0x43, 1, 1, 32)), ("p25-ess", (44,), (6, 0x43, 1, 1, 28))])
def test_a_preset_is_libfec_as_the_standards_software_sets_it_up(name, lengths, arguments, rng):
    for n in lengths:
        message = rng.integers(0, 1 << arguments[0], n - arguments[-1], np.uint8)
        assert_receives(Code.preset(name, n), libfec_encode(message, *arguments), message, rng)


def test_ccsds_e8_is_in_the_dual_basis_of_libfecs_tables(rng):
    message = rng.integers(0, 256, 239, np.uint8)
    word = TO_DUAL[libfec_encode(FROM_DUAL[message], 8, 0x187, 120, 11, 16)]
    assert_receives(Code.preset("ccsds-239"), word, message, rng)


def test_a_uat_uplink_is_as_dump978_reads_it(manual, rng):
    payload = rng.integers(0, 256, 432, np.uint8)
    on_air = np.empty(552, np.uint8)
    for block in range(6):
        on_air[block::6] = libfec_encode(payload[72 * block:72 * (block + 1)], 8, 0x187, 120, 1, 20)
    assert_receives(Code.preset("uat-uplink"), on_air, on_air[:432], rng)
    assert (manual["uat_payload"](on_air[:432]) == payload).all()


def test_il2p_16_decodes_silversats_block_without_a_correction(data):
    entry, soft = link_recording("silversat.npy")
    [frame] = entry["frames"]
    header_bytes, header_parity, marker_bits = 13, 2, 24
    n = len(frame["hex"]) // 2 - header_bytes + 16
    start = frame["offset"] + marker_bits + 8 * (header_bytes + header_parity)
    decoder = softrs.Decoder(Code.preset("il2p-16", n), "hard")
    results = [decoder.decode(sign * soft[start:start + 8 * n]) for sign in (1, -1)]
    assert [int(result.corrected) for result in results if result.ok] == [0]


def test_eseo_reads_the_bits_on_the_air_as_gr_satellites_does(rng):
    require("gr_satellites")
    from satellites.eseo_line_decoder import reflect_bytes

    word = libfec_encode(rng.integers(0, 256, 84, np.uint8), 8, 0x11d, 1, 1, 16)
    code = Code.preset("eseo", 100)
    on_air = reflect_bytes(np.unpackbits(corrupt(code, word[None], 8, rng)[0]))
    assert (softrs.Decoder(code, "hard").decode(2.0 * on_air - 1).codewords == word).all()


def test_the_manuals_rs41_mask_and_split_decode_a_recording(manual, data):
    entry, soft = link_recording("rs41.npy")
    start = entry["frames"][0]["offset"]
    result = softrs.Decoder(Code.preset("rs41"), "hard").decode(
        manual["rs41_words"](soft[start:start + 8 * 320]))
    assert result.ok.all() and result.messages.T.tobytes().hex() in entry["frames"][0]["hex"]
