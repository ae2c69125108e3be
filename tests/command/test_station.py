# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs decode` in a station: many passes, the network, signals, and pipes that stall."""

import json
import os
import re
import resource
import shutil
import signal
import socket
import subprocess
import threading
import tracemalloc
from contextlib import closing
from datetime import datetime, timedelta, timezone
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from gnuradio import softrs
from gnuradio.softrs._cli.receiving import clock, network, receivers, stalls

import radios
from commands import live, softrs_command, softrs_here
from graphs import PATIENCE
from short_pass import AX100, SENT, audio

pytestmark = pytest.mark.usefixtures("in_tmp")
HEX = "decode --link ax100 --output-format hex"
LIVE_AUDIO = "--format s16 --sample-rate 48e3"


def frames_in(lines):
    return [bytes.fromhex(line) for line in lines.decode().split()]


def served_port(process):
    return int(re.search(rb"serving KISS on 127\.0\.0\.1:(\d+)", process.stderr.readline())[1])


def connect(port):
    return socket.create_connection(("127.0.0.1", port), PATIENCE)


def everything(client):
    with client, client.makefile("rb") as stream:
        return stream.read()


def test_each_pass_gets_a_line_and_a_bad_one_stops_nothing():
    soundfile.write("a.wav", audio(), 48000)
    Path("b.wav").write_bytes(b"RIFF and no more")
    np.float32(2.0 * AX100.transmit(SENT[:2]) - 1).tofile("d.f32")
    _, notes = softrs_here("decode a.wav b.wav --link ax100 c.wav d.f32 -o all.jsonl", status=2)
    frames = [json.loads(line) for line in Path("all.jsonl").read_text().splitlines()]
    assert [(frame["file"], bytes.fromhex(frame["data"])) for frame in frames] == \
        [("a.wav", sent) for sent in SENT] + [("d.f32", sent) for sent in SENT[:2]]
    starts = ["a.wav: 3 frames", "b.wav cannot be read", "c.wav: No such file", "d.f32: 2 frames",
              "4 inputs, 2 of them bad: 5 frames"]
    assert len(notes.splitlines()) == len(starts)
    for line, start in zip(notes.splitlines(), starts):
        assert line.startswith(f"softrs: {start}")


def test_a_pass_without_frames_is_no_failure_among_others():
    np.float32(2.0 * AX100.transmit(SENT) - 1).tofile("a.f32")
    Path("b.f32").touch()
    assert frames_in(softrs_here(f"{HEX} b.f32 a.f32 b.f32")[0]) == SENT
    softrs_here(f"{HEX} b.f32 b.f32", status=1)
    notes = softrs_here(f"{HEX} a.f32 a.f32 -o /dev/full", status=2)[1]
    assert notes == "softrs decode: /dev/full: No space left on device\n"


@pytest.mark.parametrize("flags, message", [
    ("a.wav -o x.png --plot ./x.png", "two outputs"),
    ("a.wav --plot alias.png --force", "input too"),
    ("b.sigmf-data a.wav -o a.wav --force", "input too"),
    ("b.sigmf-data -o b.sigmf-meta --force", "input too"),
    ("b.sigmf-meta -o b.sigmf-data --force", "input too"),
    ("a.wav --link my.yml -o my.yml --force", "input too"),
    ("a.wav a.wav --plot x.png", "--plot is for one input"),
    ("a.wav --kiss-wait", "needs --kiss-server")])
def test_an_output_never_takes_the_place_of_an_input_or_of_another(flags, message):
    soundfile.write("a.wav", audio(), 48000)
    os.link("a.wav", "alias.png")
    np.float32(audio()).tofile("b.sigmf-data")
    Path("b.sigmf-meta").write_text(
        '{"global": {"core:datatype": "rf32_le", "core:sample_rate": 48000}}')
    Path("my.yml").write_bytes(softrs_here("links ax100 --yaml")[0])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in softrs_here(f"decode --link ax100 {flags}", status=2)[1]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_name_in_latin_1_is_drawn():
    name = os.fsdecode(b"M\xfcnchen.wav")
    soundfile.write("a.wav", audio(), 48000)
    Path("a.wav").rename(name)
    assert frames_in(softrs_here(f"{HEX} --plot a.svg", name)[0]) == SENT
    assert "München.wav" in Path("a.svg").read_text("utf-8")


def test_a_full_disk_leaves_whole_records():
    np.float32(2.0 * AX100.transmit(SENT) - 1).tofile("a.f32")
    done = softrs_command("decode a.f32 --link ax100 -o a.hex", status=2, preexec_fn=lambda:
                          resource.setrlimit(resource.RLIMIT_FSIZE, (90, 90)))
    assert "a.hex: File too large" in done.stderr
    assert Path("a.hex").read_text() == "".join(sent.hex() + "\n" for sent in SENT[:2])


def test_sigterm_lets_the_last_frames_out_to_the_file_and_the_network():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        process = live(f"decode --link ax100 {LIVE_AUDIO} -o a.hex --kiss_server 0 "
                       f"--udp-out {udp.getsockname()[1]}", b"")
        port = served_port(process)
        quiet, talker = connect(port), connect(port)
        connect(port).close()
        quiet.shutdown(socket.SHUT_WR)
        talker.sendall(b"\xc0\x01\x1e\xc0")  # a TNC's delay, which clients set
        process.stdin.write(np.int16(np.tile(audio(), 2) * 20000).tobytes())
        for _ in range(2):
            process.terminate()
        kiss = b"".join(b"\xc0\0" + sent + b"\xc0" for sent in 2 * SENT)
        assert everything(talker) == everything(quiet) == kiss
        assert process.wait() == 128 + signal.SIGTERM and b"6 frames" in process.communicate()[1]
        assert [udp.recv(999) for _ in range(6)] == 2 * SENT
    assert frames_in(Path("a.hex").read_bytes()) == 2 * SENT


@pytest.mark.skipif(not shutil.which("kissutil"), reason="direwolf is not installed")
def test_direwolfs_client_gets_every_frame_of_a_file():
    header = bytes(c << 1 for c in b"APRS  0N0CALL") + b"\x61\x03\xf0"
    texts = [b"frame %d \xc0\xdb" % number for number in range(50)]
    np.float32(2.0 * softrs.Link("fx25").transmit([header + t for t in texts]) - 1).tofile("a.f32")
    process = live("decode a.f32 --link fx25 -o a.kss --kiss-server 0 --kiss-wait", b"")
    with subprocess.Popen(["kissutil", "-h", "127.0.0.1", "-p", str(served_port(process))],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        shown = client.stdout.read()  # it ends when the server does
    process.communicate()
    assert re.findall(rb"N0CALL>APRS:(.*)", shown) == texts and process.returncode == 0


def test_a_port_that_is_taken_is_named_before_any_file_is_touched():
    Path("kept").write_text("frames")
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        notes = softrs_here(f"{HEX} a.wav -o kept --force --kiss-server {port}", status=2)[1]
    assert f"127.0.0.1:{port}: Address already in use" in notes
    assert Path("kept").read_text() == "frames"


def test_a_client_that_never_reads_costs_bounded_memory_and_no_other_a_frame(capsys):
    block, count = bytes(range(256)) * 256, 1000
    with closing(network.KissServer(network.Address("127.0.0.1", 0))) as server, \
            connect(server.address.port), connect(server.address.port) as reader, \
            reader.makefile("rb") as stream:
        tracemalloc.start()
        for _ in range(count):
            server.send(block)
            assert stream.read(len(block)) == block
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < count * len(block) / 2 and "MB behind" in capsys.readouterr().err


def test_a_client_that_lags_at_the_end_gets_the_rest(rng):
    data, server = rng.bytes(7 << 20), network.KissServer(network.Address("127.0.0.1", 0))
    client = connect(server.address.port)
    server.send(data)
    closer = threading.Thread(target=server.close)
    closer.start()
    assert everything(client) == data
    closer.join()


def test_a_stalled_pipe_gives_its_last_frame_and_gives_it_once():
    data = np.int16(audio() * 20000).tobytes()
    process = live(f"{HEX} {LIVE_AUDIO}", data)
    assert frames_in(b"".join(process.stdout.readline() for _ in SENT)) == SENT
    assert frames_in(process.communicate(data)[0]) == SENT


@pytest.mark.parametrize("input", ["iq", "soft"])
def test_stalls_anywhere_lose_no_frame_and_repeat_none(input, rng):
    link = softrs.Link("ax100" if input == "iq" else "usp")
    sent = [bytes(range(40))] * 4 + [rng.bytes(40) for _ in range(3)]
    stream = radios.fsk_pass(link, sent, 8, rng) if input == "iq" else \
        np.float32(2.0 * link.transmit(sent) - 1)
    rate = 48000 if input == "iq" else None

    def make():
        return receivers.MarkedSource(softrs.Receiver(link, input=input, sample_rate=rate))

    pipe = SimpleNamespace(is_file=False, has_more=lambda seconds: False)
    source, plain = stalls.prompt_source(make, pipe, link, rate), make()
    frames = [frame for piece in np.array_split(stream, 23)
              for frame in source.receive(piece) + source.receive(piece[:0])]
    unbroken = plain.receive(stream) + plain.finish()
    assert [frame.data[:40] for frame in frames] == sent and not source.finish()
    assert [f.offset for f in frames] == pytest.approx([f.offset for f in unbroken], abs=10)


def test_now_is_when_samples_come_and_a_squelchs_gap_counts(monkeypatch):
    noon = datetime(2026, 3, 14, 12, tzinfo=timezone.utc)
    second = timedelta(seconds=1)

    class Wall(datetime):
        time = noon - 99 * second

        @classmethod
        def now(cls, zone):
            return cls.time

    def pipe():
        """Lumps of 5 s at 10 samples a second; the third comes a minute late."""
        for seconds in (0, 5.3, 70):
            yield []
            Wall.time = noon + seconds * second
            yield 50 * [0]

    monkeypatch.setattr(clock, "datetime", Wall)
    ticks = clock.Clock(10)
    list(ticks.started("now", pipe()))
    assert [(ticks.utc(at) - noon) / second for at in (0, 60, 110)] == [0, 6, 71]


@pytest.mark.parametrize("flags, message", [
    ("--threads 256", "lower --threads"), ("--sample-rate 1e12 --baud 1e8", "1e+12 is not within")])
def test_what_two_gigabytes_cannot_hold_is_refused(flags, message):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_STACK, (8 << 20, 8 << 20))

    soundfile.write("a.wav", audio(), 48000)
    one_thread = dict(os.environ, OPENBLAS_NUM_THREADS="1")
    assert message in softrs_command(f"{HEX} a.wav {flags}", status=2, preexec_fn=limit,
                                     env=one_thread).stderr
