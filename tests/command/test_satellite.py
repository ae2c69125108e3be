# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs satellite` and use_in_gr_satellites(), with the installed gr-satellites."""

import os
import re
import shlex
import socket
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import yaml
from gnuradio import softrs
from gnuradio.softrs import _satellite

import radios
from captures import folder, recording
from commands import execute, interrupt, live, require, softrs_command, softrs_here
from short_pass import RAW, SENT, audio, columns, iq


@pytest.fixture(autouse=True)
def offline(in_tmp, monkeypatch):
    require("gr_satellites")
    monkeypatch.setenv("GR_SATELLITES_SUBMIT_TLM", "0")
    monkeypatch.setenv("HOME", str(in_tmp))  # gr-satellites writes its settings there


def kiss_frames(name):
    records = (r.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
               for r in Path(name).read_bytes().split(b"\xc0"))
    return [record[1:].hex() for record in records if record[:1] == b"\0"]


def encode(flags, payloads):
    Path("sent").write_text("\n".join(payload.hex() for payload in payloads))
    softrs_here("encode sent --input-format hex -o a.wav", *shlex.split(flags))
    return [payload.hex() for payload in payloads]


def describe(**transmitter):
    transmitter = {"frequency": 435e6, "modulation": "FSK", "baudrate": 9600, "data": ["all"],
                   **transmitter}
    Path("a.yml").write_text(yaml.safe_dump(
        {"name": "Test", "norad": 99999, "data": {"all": "unknown"},
         "transmitters": {"downlink": transmitter}}))


@pytest.mark.parametrize("name, flags", [
    ("ty_2.wav", "--samp_rate 48e3"), ("aistechsat3.wav", ""), ("trisat.wav", ""),
    ("astrocast_9k6.wav", "--input_gain -1 --clk_limit 0.05"), ("by701.wav", "--effort low")])
def test_recordings_give_what_hard_decoding_does_or_more(name, flags, data):
    entry, _ = recording(name)
    done = softrs_command("satellite", entry["satellite"], "--wavfile",
                          folder() / "offair/wav" / name, "--kiss_out", "a.kss", *flags.split())
    frames = kiss_frames("a.kss")
    assert re.search(rf"{len(frames)} frames: \d+ by hard decoding, \d+ saved", done.stderr)
    assert len(frames) >= entry["frames_per_run"][0]
    if name != "by701.wav":  # whose demodulator varies from run to run
        assert set(frames) >= set(entry["frames"])


def test_it_counts_the_frames_that_only_soft_decoding_saves(rng):
    sent = encode("--link ax100 --ebn0 10.5", [rng.bytes(200) for _ in range(60)])
    line = "satellite TY-2 --wavfile a.wav --hexdump --kiss_out"
    report = softrs_command(line, "soft.kss").stderr
    softrs_command(line, "hard.kss", "--algorithm", "hard")
    soft, hard = kiss_frames("soft.kss"), kiss_frames("hard.kss")
    assert set(hard) <= set(soft) <= set(sent) and len(soft) > len(hard) + 10
    saved = int(re.search(rf"{len(soft)} frames: .* (\d+) saved", report)[1])
    assert saved == len(soft) - len(hard)


# Both deframers get the audio of `softrs encode`, in a flowgraph of the user's own.
BOTH_DEFRAMERS = """
import sys, time, pmt, satellites.core
from gnuradio import blocks, gr, softrs
from gnuradio.softrs import _satellite

def receive(folder, count):
    graph, sink = gr.top_block(), blocks.message_debug()
    decoder = satellites.core.gr_satellites_flowgraph(file=f"{folder}/a.yml", samp_rate=48000,
                                                      grc_block=True, options="")
    graph.connect(blocks.wavfile_source(f"{folder}/a.wav", True), decoder)
    graph.msg_connect((decoder, "out"), (sink, "store"))
    graph.start()
    end = time.monotonic() + 600
    while sink.num_messages() < count and time.monotonic() < end:
        time.sleep(0.01)
    graph.stop()
    graph.wait()
    frames = (pmt.cdr(sink.get_message(i)) for i in range(sink.num_messages()))
    with open("heard", "a") as file:  # GNU Radio logs to standard output
        print(folder, *sorted({bytes(pmt.u8vector_elements(f)).hex() for f in frames}), file=file)

_satellite._restore_old_names()
for folder in sys.argv[1:]:
    receive(folder, 6)
tally = softrs.use_in_gr_satellites(max_load=0)
for folder in sys.argv[1:]:
    receive(folder, 6)
assert len(tally.transmitters) == len(sys.argv) - 1 and tally.frames >= 6 * len(tally.transmitters)
"""
AFSK = {"modulation": "AFSK", "baudrate": 4800, "af_carrier": 3600, "deviation": -1200}
FRAMINGS = [
    ("3CAT-1", "3cat1", {}), ("AAUSAT-4", "aausat4", {}), ("AO-40 FEC", "ao40", {}),
    ("AO-40 FEC short", "ao40-short", {}), ("AO-40 FEC CRC-16-ARC", "ao40", {}),
    ("AO-40 FEC CRC-16-ARC short", "ao40-short", {}), ("Astrocast FX.25 NRZ-I", "astrocast", {}),
    ("Astrocast FX.25 NRZ", "astrocast --precoding none", {}), ("AX100 ASM+Golay", "ax100", {}),
    ("AX100 ASM+Golay", "ax100 --no-randomize", {"scrambler": "none"}),
    ("AX100 Reed Solomon", "ax100-rs", {}), ("TT-64", "tt64", {}), ("U482C", "u482c", AFSK),
    ("USP", "usp", {}), ("CCSDS Concatenated", "ccsds --convolutional CCSDS", {}),
    ("CCSDS Reed-Solomon", "ccsds --basis conventional --precoding differential",
     {"RS basis": "conventional", "precoding": "differential"})]


def with_crc(message):
    from satellites.check_tt64_crc import crc16_arc
    return message[:-2] + crc16_arc(message[:-2]).to_bytes(2, "little")


@pytest.mark.thorough
def test_each_framing_gives_the_frames_that_gr_satellites_own_deframer_does(rng, monkeypatch):
    home, expected = Path.cwd(), []
    for index, (framing, flags, settings) in enumerate(FRAMINGS):
        (home / str(index)).mkdir()
        monkeypatch.chdir(home / str(index))
        size = softrs.Link(flags.split()[0]).max_payload
        payloads = [rng.bytes(size).replace(b"\x7e", b"\x55") for _ in range(3)]
        if "CRC" in framing:
            payloads[1:] = map(with_crc, payloads[1:])
        sent = encode(f"--link {flags} --baud {settings.get('baudrate', 9600)}", payloads)
        describe(framing=framing, **settings)
        expected.append(f"{index} {' '.join(sorted(sent['CRC' in framing:]))}")
    monkeypatch.chdir(home)
    execute(sys.executable, "-c", BOTH_DEFRAMERS, *range(len(FRAMINGS)))
    assert Path("heard").read_text().splitlines() == 2 * expected


def test_the_last_frames_arrive_though_another_transmitter_ends_first(rng):
    """The frames are weak, so that our receiver is still at work when the AX.25 one has ended."""
    sent = encode("--link ax100 --ebn0 10", [rng.bytes(200) for _ in range(12)])
    Path("a.wav").write_bytes(Path("a.wav").read_bytes()[:-43_000])  # no idle tail
    describe(framing="AX100 ASM+Golay")
    satellite = yaml.safe_load(Path("a.yml").read_text())
    transmitters = satellite["transmitters"]
    transmitters["other"] = {**transmitters["downlink"], "framing": "AX.25 G3RUH"}
    Path("a.yml").write_text(yaml.safe_dump(satellite))
    report = softrs_command("satellite a.yml --wavfile a.wav --kiss_out a.kss --effort high").stderr
    frames = kiss_frames("a.kss")
    assert f"softrs: {len(frames)} frames" in report and set(frames) <= set(sent)
    assert len(frames) > 4


# gr-satellites tags each outlet's frames in a thread of its own. Here those threads lag.
SLOW_TAGGERS = """
import sys, time, pmt, satellites.core
from gnuradio import gr
from gnuradio.softrs import _cli

class Tagger(gr.basic_block):
    def __init__(self, _):
        super().__init__("tagger", [], [])
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.forward)

    def forward(self, pdu):
        time.sleep(0.3)
        self.message_port_pub(pmt.intern("out"), pdu)

sys.modules["satellites.core.gr_satellites_flowgraph"].pdu_add_meta = Tagger
sys.exit(_cli.main(sys.argv[1:]))
"""


def test_the_end_of_one_demodulator_does_not_overtake_the_others_frames(rng):
    sent = [rng.bytes(100) for _ in range(3)]
    soundfile.write("a.wav", columns(radios.fsk_pass(softrs.Link("ax100"), sent, 6, rng)) / 20,
                    48000)
    done = execute(sys.executable, "-c", SLOW_TAGGERS,
                   *"satellite TY-2 --wavfile a.wav --hexdump --kiss_out a.kss".split())
    assert "3 came only through our demodulator" in done.stderr
    assert kiss_frames("a.kss") == [frame.hex() for frame in sent]


def test_every_satellite_with_one_of_our_framings_gets_a_link():
    from satellites.satyaml import yamlfiles

    transmitters = [transmitter for satellite in yamlfiles.load_all_yaml()
                    for transmitter in satellite["transmitters"].values()
                    if transmitter["framing"] in _satellite.FRAMINGS]
    assert len(transmitters) > 80
    for transmitter in transmitters:
        link = _satellite.link_for(transmitter)
        assert link.max_payload == transmitter.get("frame size", link.max_payload)


def test_another_framing_runs_unchanged_and_says_so():
    header = bytes(c << 1 for c in b"APRS  0N0CALL") + b"\x61\x03\xf0"
    sent = encode("--link fx25-g3ruh", [header + b"plain AX.25 receivers read FX.25 too"])
    describe(framing="AX.25 G3RUH")
    done = softrs_command("satellite a.yml --wavfile a.wav")
    assert "downlink runs unchanged" in done.stderr and "AX.25 G3RUH" in done.stderr
    assert " ".join(re.findall("..", sent[0][:32])) in done.stdout


def test_a_satellite_with_a_voice_output_runs_unchanged():
    encode("--link ax100", [b"no frame of that satellite"])
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as player:
        player.bind(("127.0.0.1", 0))
        done = softrs_command("satellite LilacSat-1 --wavfile a.wav --codec2_ip 127.0.0.1",
                              "--codec2_port", player.getsockname()[1])
    assert "runs unchanged" in done.stderr


def test_help_and_errors_come_from_both_programs():
    text = softrs_command("satellite TY-2 --help").stdout
    assert "--effort" in text and "--kiss_out" in text and "--clk_bw" in text
    assert "name a satellite" in softrs_command("satellite", status=2).stderr
    assert "WAV" in softrs_command("satellite TY-2 --wavfile missing.wav", status=2).stderr


def test_without_gr_satellites_it_says_what_to_install():
    Path("satellites.py").write_text("raise ImportError('hidden')")
    hidden = dict(os.environ, PYTHONPATH=f"{Path.cwd()}:{os.environ['PYTHONPATH']}")
    done = softrs_command("satellite TY-2 --wavfile a.wav", status=2, env=hidden)
    assert "apt install gr-satellites" in done.stderr


def heard(*flags, status=0):
    done = softrs_command("satellite TY-2 --hexdump --kiss_out a.kss", *flags, status=status)
    return [bytes.fromhex(frame) for frame in kiss_frames("a.kss")], done.stderr


def test_our_demodulator_adds_frames_and_none_comes_twice(rng):
    link, beacon = softrs.Link("ax100"), rng.bytes(100)
    weak = [rng.bytes(100) for _ in range(5)]
    strong = radios.fsk(radios.bursts(link, 3 * [beacon], rng, preamble=400)[0], 5, 0.5, rng)
    samples = np.append(radios.with_noise(strong, 5, 22, rng) * 7,
                        radios.fsk_pass(link, weak, 6, rng))
    soundfile.write("a.wav", columns(samples) / 20, 48000)
    frames, report = heard("--wavfile", "a.wav")
    assert sorted(frames) == sorted(3 * [beacon] + weak)
    assert "8 frames: 3 by hard" in report
    assert "5 came only through our demodulator, and 0" in report


@pytest.mark.parametrize("name, make, flags", [
    ("x.cu8", lambda: RAW["cu8"](columns(iq(240000))), "--rawfile x.cu8 --samp_rate 240e3 --iq"),
    ("x.raw", lambda: np.append(np.full(999, np.nan, "f4"), audio()),
     "--rawfile x.raw --samp_rate 48e3"),
    ("x.raw", lambda: RAW["cs16"](columns(iq())), "--rawint16 x.raw --samp_rate 48e3 --iq"),
    ("x.wav", lambda: audio(44100), "--wavfile x.wav --samp_rate 48e3"),
    ("x.wav", lambda: audio(44100), "--wavfile x.wav --iq"),
    ("x.wav", lambda: columns(iq(44100)), "--wavfile x.wav"),
    ("x.wav", lambda: np.outer(audio(44100), [0, 1]), "--wavfile x.wav"),
    ("x.sigmf-data", iq, "--rawfile x.sigmf-meta")])
def test_a_file_is_read_by_what_it_says(name, make, flags):
    Path("x.sigmf-meta").write_text(
        '{"global": {"core:datatype": "cf32_le", "core:sample_rate": 48000}}')
    if name.endswith("wav"):
        soundfile.write(name, make(), 44100)
    else:
        make().tofile(name)
    assert sorted(heard(*flags.split())[0]) == SENT


def test_a_signal_off_centre_is_named_and_old_frames_stay_until_there_are_new():
    soundfile.write("x.wav", columns(iq(96000, offset=20000 / 9600)), 96000)
    Path("a.kss").write_bytes(b"\xc0\0old\xc0")
    frames, report = heard("--wavfile", "x.wav")
    assert frames == [b"old"] and re.search(r"gives 3 frames .* --frequency (19|20)\d00", report)
    assert sorted(heard("--wavfile", "x.wav", "--frequency", "20e3")[0]) == SENT


def test_a_pipe_works_and_ctrl_c_ends_an_idle_one():
    line = "satellite TY-2 --hexdump --rawint16 - --samp_rate 48e3"
    data = np.int16(audio() * 20000).tobytes()
    assert b"softrs: 3 frames" in softrs_command(line, input=data).stderr
    process = live(line, data * 10)
    assert process.stdout.readline()
    assert "by hard decoding" in interrupt(process)[2]


def test_it_serves_kiss_before_any_input_comes_and_sigterm_loses_no_frame(rng):
    process = live("satellite TY-2 --hexdump --wavfile - --kiss_server 0", b"")
    port = int(process.stderr.readline().split(b"127.0.0.1:")[1])
    sent = [rng.bytes(100) for _ in range(3)]
    link = softrs.Link("ax100")
    strong = radios.fsk(radios.bursts(link, sent[:1], rng, preamble=400)[0], 5, 0.5, rng)
    weak = radios.fsk_pass(link, sent[1:], 6, rng)  # which only our receiver gets
    soundfile.write("a.wav", columns(np.r_[strong * 7, np.zeros(48000), weak]) / 20, 48000)
    with socket.create_connection(("127.0.0.1", port)) as client, client.makefile("rb") as stream:
        process.stdin.write(Path("a.wav").read_bytes())
        stream.peek(1)
        process.terminate()
        Path("a.kss").write_bytes(stream.read())
    process.communicate()
    assert kiss_frames("a.kss") == [frame.hex() for frame in sent]


def test_frames_get_the_recordings_date_and_an_unread_part_is_named():
    for rate in (48000, 44100):
        soundfile.write(f"{rate}.wav", audio(rate), rate)
    name = Path("satnogs_1234567_2020-03-14T15-09-26.wav")
    name.write_bytes(Path("48000.wav").read_bytes() + Path("44100.wav").read_bytes())
    frames, report = heard("--wavfile", name, status=2)
    assert sorted(frames) == SENT and "left unread" in report
    stamp = Path("a.kss").read_bytes().split(b"\xc0")[1].replace(b"\xdb\xdc", b"\xc0")
    seconds = int.from_bytes(stamp.replace(b"\xdb\xdd", b"\xdb")[1:], "big") / 1000
    assert 0 <= seconds - 1584198566 < 3600  # `date -ud 2020-03-14T15:09:26 +%s`
