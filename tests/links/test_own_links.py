# SPDX-License-Identifier: GPL-3.0-or-later
"""Links from a file or from arguments."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import softrs

from captures import folder
from commands import softrs_here, thorough
from graphs import hint_ids
from own_links import channel_bits, random_link
from signals import add_noise
from transmitters import good, receive, signal

pytestmark = pytest.mark.usefixtures("in_tmp")

MYSAT = """\
name: mysat
waveform: fsk
baud: 4800
marker: d391d391         # hex digits in the order sent
randomize: pn9
code: {n: 96, k: 80, m: 8, poly: 0x11d, fcr: 1}
crc: CRC-16/CCITT-FALSE
"""
BARE = "marker: 1acffc1d\ncode: {n: 96, k: 80}\n"


def loaded(text, encoding="utf-8"):
    Path("link.yml").write_bytes(text.encode(encoding))
    return softrs.Link.load("link.yml")


@pytest.mark.parametrize("seeds", [range(60), *thorough([range(60, 460)])], ids=str)
def test_random_link_files_agree_with_another_transmitter(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        settings, lengths = random_link(rng)
        link = loaded(yaml.safe_dump(settings))
        payloads = [rng.bytes(length) for length in lengths * 2]
        bits = channel_bits(settings, payloads)
        assert np.array_equal(link.transmit(payloads), bits), seed
        soft = np.concatenate([rng.standard_normal(200), -np.ones(18), 2.0 * bits - 1, -np.ones(9)])
        noisy = add_noise(soft * rng.choice([-1, 1]), 0.4 if link.convolutional else 0.25, rng)
        assert good(receive(link, noisy)) == payloads, seed
        assert link == softrs.Link("link", **settings), seed


@pytest.mark.parametrize("name", softrs.links())
def test_a_built_in_link_is_printed_as_a_file_that_loads_equal(name):
    text = softrs_here(f"links {name} --yaml")[0].decode()
    link, own = loaded(text), softrs.Link(name)
    assert link == own and hash(link) == hash(own) and yaml.safe_load(text)["name"] == name
    assert loaded(f"name: {name}\nbase: {name}") == own


def test_a_link_of_ones_own_is_a_value():
    link = loaded(MYSAT)
    assert (link.name, link.baud, link.min_payload, link.max_payload) == ("mysat", 4800, 78, 78)
    assert link == pickle.loads(pickle.dumps(link)) == eval(repr(link), vars(softrs))
    assert link == softrs.Link(link.name, **json.loads(json.dumps(link.options)))
    assert link == softrs.Link("mysat", baud=4800, marker="d391d391", randomize="pn9",
                               code=softrs.Code(96, 80, m=8), crc="crc16-ccitt-false")
    assert link == loaded(softrs_here("links link.yml --yaml")[0].decode())
    assert link != loaded(MYSAT + "g3ruh: on")
    assert softrs.Receiver("link.yml").link == softrs.Link.load(Path("link.yml"))


@pytest.mark.parametrize("text, encoding", [
    (MYSAT.replace("\n", "\r\n"), "utf-8-sig"), (MYSAT, "utf-16"),
    ("# Mon satellite à moi\n---\n\n" + MYSAT.replace("\n", "\n\n"), "utf-8"),
    (MYSAT.upper().replace("MYSAT", "mysat"), "utf-8"),
    *((MYSAT.replace("d391d391", marker), "utf-8") for marker in (
        "0xD391D391", "'d3 91 d3 91'", "[0xd3, 0x91, 0xd3, 0x91]", "D391_D391")),
    (MYSAT.replace("4800", "4.8e3").replace("0x11d", "285") + "precoding:\ng3ruh: no\n", "utf-8"),
    (MYSAT.replace("pn9", "{poly: 0x221, lsb-first: yes}"), "utf-8"),
    (MYSAT.replace("CRC-16/CCITT-FALSE", "{width: 16, poly: 0x1021, init: 0xffff}"), "utf-8"),
    (MYSAT.replace("n: 96, k: 80, m: 8, poly: 0x11d, fcr: 1", "preset: TT64, n: 96"), "utf-8")],
    ids=lambda value: value[-9:])
def test_a_file_as_users_type_it_gives_the_same_link(text, encoding):
    assert loaded(text, encoding) == loaded(MYSAT)


@pytest.mark.parametrize("word", ["12345678", "00001234", "1234e567", "0b110100", "01234567"])
def test_a_hex_word_is_text_where_yaml_would_read_a_number(word):
    link = loaded(BARE.replace("1acffc1d", word))
    assert link.marker == word == loaded(softrs_here("links link.yml --yaml")[0].decode()).marker


def test_a_file_can_start_from_a_built_in_link():
    link = loaded("base: goes-hrit\nbaud: 9600\nprecoding: none\ncode: ccsds-239\n")
    assert link == softrs.Link("link", base="goes-hrit", baud=9600, precoding=None, parity=16)
    assert link.frame_size == 4 * 239


@pytest.mark.parametrize("text, words", [
    (BARE + "randomise: pn9", '"randomise", but has randomize'), (BARE + "colour: red", "--keys"),
    (BARE + "baud: fast", "baud = fast must be a whole number"), (BARE + "baud: 1.5", "baud = 1.5"),
    (BARE + "baud: 1\nBaud: 2", "line 4: baud is given twice"), (BARE + "baud: {a: 1}", "baud.a"),
    (BARE + "crc: CRC-16/CCITT", "crc = .*KERMIT"), (BARE + "crc: {poly: 0x1021}", "crc.width"),
    (BARE + "crc: {width: 16, poly: 0x11021}", "highest term"), (BARE + "g3ruh: maybe", "g3ruh"),
    (BARE + "randomize: {poly: 0x220}", "randomize.poly"), (BARE + "tones: [1200]", "tones"),
    (BARE + "sizes: [{n: 200, k: 184}]", "sizes.0 has n = 200"), (BARE + "sizes: 7", "sizes"),
    (BARE + "sizes: [{n: 40}]", "sizes.0.k is missing"), (BARE + "deviation: 3", "hertz"),
    (BARE + "convolutional: CCSDS\nlength_field: u8", "coverage"), (BARE + "base: goes", "base"),
    (BARE + "g3ruh: true\nmodulation: qpsk", "g3ruh"), (BARE + "wrapping: il2p", "always"),
    (BARE + "length_field: u8\nlength_offset: 250", "length_offset"),
    ("marker: 1acffc1d\ncode: {n: 20, k: 3}\ncrc: CRC-32", "no room"),
    ("marker: 1acffc1d\ncode: paper", "code.m = 6"), ("code: tt64", "marker"),
    ("marker: 1acffc1d\ncode: {n: 96, k: 80, poly: 0x11b}", "poly"),
    ("marker: [0x1, 0xac, 0xff]\ncode: tt64", "whole bytes"),
    ("name: ax100\nbaud: 1200", "code is missing.*base"), ("", "code is missing"),
    ("My satellite\n" + BARE, "line 2"), ("baud = 4800", "key: value"), ("a: &a [*a]", "deeply"),
    ("code:\n\tn: 96", "line 2"), ("\0\1", "no YAML"), ("[" * 5000, "no YAML")],
    ids=lambda value: value[-24:])
def test_a_bad_file_is_refused_with_its_key_and_a_way_out(text, words):
    with pytest.raises(ValueError, match=f"link.yml: .*{words}"):
        loaded(text)


@pytest.mark.parametrize("name, check", [
    ("CRC-8", "f4"), ("CRC-8/AUTOSAR", "df"), ("CRC-8/DVB-S2", "bc"), ("CRC-8/MAXIM", "a1"),
    ("CRC-16/ARC", "bb3d"), ("CRC-16/IBM-3740", "29b1"), ("CRC-16/CMS", "aee7"),
    ("CRC-16/DNP", "ea82"), ("CRC-16/EN-13757", "c2b7"), ("CRC-16/GENIBUS", "d64e"),
    ("CRC-16/GSM", "ce3c"), ("CRC-16/KERMIT", "2189"), ("CRC-16/M17", "772b"),
    ("CRC-16/MAXIM", "44c2"), ("CRC-16/MCRF4XX", "6f91"), ("CRC-16/MODBUS", "4b37"),
    ("CRC-16/AUG-CCITT", "e5cc"), ("CRC-16/UMTS", "fee8"), ("CRC-16/USB", "b4c8"),
    ("CRC-16/X.25", "906e"), ("CRC-16/XMODEM", "31c3"), ("CRC-24/LTE-A", "cde703"),
    ("CRC-24", "21cf02"), ("CRC-32", "cbf43926"), ("CRC-32/BZIP2", "fc891918"),
    ("CRC-32/POSIX", "765e7680"), ("CRC-32C", "e3069283"), ("CRC-32/JAMCRC", "340bc6d9"),
    ("CRC-32/MPEG-2", "0376e6e7")])
def test_each_crc_gives_the_catalogues_check_value(name, check):
    size = 9 + len(check) // 2
    link = softrs.Link("own", marker="2dd4", code={"n": size + 4, "k": size}, crc=name)
    assert np.packbits(link.transmit([b"123456789"])).tobytes()[11:-4].hex() == check


@pytest.mark.parametrize("code", [
    softrs.Code(256, 236, extended=True), softrs.Code.preset("vdl2-4"), softrs.Code(40, 8, m=8),
    softrs.Code.preset("rs41"), softrs.Code.preset("uat-uplink"), softrs.Code(255, 1),
    softrs.Code.grs(range(60), range(100, 160), 44, m=8)], ids=lambda code: repr(code)[:20])
def test_a_link_takes_any_code_of_bytes(code, rng):
    link = softrs.Link("ccsds", code=code, randomize=False)
    payloads = [rng.bytes(code.k * code.interleave) for _ in range(3)]
    assert np.array_equal(link.transmit(payloads[:1])[32:], code.bits(code.encode(payloads[0])))
    assert good(receive(link, add_noise(signal(link, payloads), 0.28, rng))) == payloads
    Path("link.yml").write_text(yaml.safe_dump({"name": "ccsds", "base": "ccsds", **link.options}))
    assert loaded(softrs_here("links link.yml --yaml")[0].decode()) == link


def test_swiatowids_packets_decode_from_a_file_alone(data):
    link = loaded("marker: 5b5bdddd\nskip_bytes: 2\nlsb_first: true\nblocks: 141\n"
                  "code: {n: 58, k: 48, fcr: 0}")
    [entry] = [entry for entry in json.loads((folder() / "links/index.json").read_text())["files"]
               if entry["file"] == "swiatowid.npy"]
    listed = b"".join(bytes.fromhex(frame["hex"]) for frame in entry["frames"])
    frames = good(receive(link, np.load(folder() / "links/swiatowid.npy")))
    assert b"".join(frames) == listed[:2 * 141 * 48]  # the recording ends inside the third


def test_a_link_file_sends_receives_sweeps_and_resumes_in_the_command(rng):
    loaded(MYSAT + "deviation: 2400")
    sent = rng.bytes(3 * 78)
    Path("sent").write_bytes(sent)
    softrs_here("encode sent --link link.yml -o pass.wav --ebn0 14")
    softrs_here("decode pass.wav --link link.yml -o file")
    softrs_here("decode pass.wav --marker d391d391 --code 96,80 --randomize pn9 --baud 4800 "
                "--crc CRC-16/CCITT-FALSE --set index=1 -o flags")
    assert Path("file").read_bytes() == Path("flags").read_bytes() == sent
    softrs_here("ber --link link.yml --ebn0 3 --max-frames 20 --jobs 1 --json curve.json")
    Path("link.yml").unlink()
    softrs_here("ber --resume --ebn0 3,4 --jobs 1 --json curve.json")
    saved = json.loads(Path("curve.json").read_text())
    assert softrs.Link(**saved["settings"]["link"]) == loaded(MYSAT + "deviation: 2400")
    assert saved["settings"]["ebn0_db"] == [3, 4]


def test_a_deviation_that_iq_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="index of 5, which needs 28800 or more"):
        softrs.Receiver(loaded(MYSAT + "deviation: 12000"), input="iq", sample_rate=24000)


@pytest.mark.parametrize("name", ["pass.f32", "pass.wav"])
def test_a_strong_signal_with_another_code_is_not_called_weak(name, rng):
    loaded(MYSAT)
    Path("sent").write_bytes(rng.bytes(12 * 78))
    softrs_here(f"encode sent --link link.yml --ebn0 20 -o {name}")
    notes = softrs_here(f"decode {name} --link link.yml --fcr 0", status=1)[1]
    assert "[wrong-code]" in notes and "weak" not in notes


def test_bytes_before_the_codeword_get_a_hint_whose_setting_works(rng):
    sender = softrs.Link("ccsds", skip_bytes=1)
    payloads = [rng.bytes(223) for _ in range(6)]
    soft, receiver = add_noise(signal(sender, payloads), 0.3, rng), softrs.Receiver("ccsds")
    assert good(receiver.feed(soft) + receiver.finish()) == []
    assert hint_ids(*receiver.hints) == ["skip-bytes"] and receiver.hints[0].endswith("= 1")
    assert good(receive(sender, soft)) == payloads
