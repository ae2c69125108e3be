# SPDX-License-Identifier: GPL-3.0-or-later
"""What `softrs decode` shows of a signal on a terminal, and --search-range."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios

import numpy as np
import pytest
from gnuradio import softrs

import crowds
import radios
from commands import SOFTRS, softrs_here
from graphs import PATIENCE

pytestmark = pytest.mark.usefixtures("in_tmp")
AX100, RATE = softrs.Link("ax100"), 48000


@pytest.mark.parametrize("link, file", [("ax100", False), ("ccsds", True)])
def test_a_terminal_shows_the_signal_on_a_line_that_frames_do_not_run_into(link, file, rng):
    sender = softrs.Link(link, waveform="fsk")
    iq = radios.with_noise(crowds.station(30 * RATE, RATE, rng, 3000, 0, sender), 5,
                           radios.esn0_at(sender, 12), rng)
    iq.tofile("a.cf32")
    reader, writer = pty.openpty()
    fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    process = subprocess.Popen(
        [*SOFTRS, "decode", *["a.cf32"] * file, "--link", link, "--format", "cf32", "--sample-rate",
         "48k"], stdin=subprocess.PIPE, stdout=writer, stderr=writer, bufsize=0)
    shown = b""

    def read_until(pattern):
        nonlocal shown
        while not re.search(pattern, shown):
            assert select.select([reader], [], [], PATIENCE)[0], shown
            shown += os.read(reader, 1 << 16)

    signal = rb"frames, level 1 dB, signal \+(299\d|300\d) Hz off, Eb/N0 1[12]\.\d dB"
    if not file:
        for piece in np.split(iq, 60):  # until the line is drawn after a piece with the signal
            process.stdin.write(piece.tobytes())
            while select.select([reader], [], [], 0.1)[0]:
                shown += os.read(reader, 1 << 16)
            if re.search(signal, shown):
                break
        read_until(rb"\r0:\d\d, \d+ frames, waiting for input")
    process.stdin.close()
    read_until(rb"by hard decoding")
    assert process.wait() == 0 and re.search(rb"\d%  0:\d\d, \d+ " * file + signal, shown)
    before_frames = {*re.findall(rb"([^0-9a-f])[0-9a-f]{40,}\r\n", shown)}
    assert before_frames - {b"\n"} == {b"K"}  # which ends the code that wipes the line
    os.close(reader)
    os.close(writer)


def test_a_search_range_shuts_out_a_station_and_a_log_gets_no_status(rng):
    np.concatenate([crowds.at(radios.fsk_pass(AX100, [payload], 15, rng), hertz, 0, RATE)
                    for payload, hertz in ((b"near", 500), (b"far", 11000))]).tofile("a.cf32")
    line = "decode a.cf32 --link ax100 --sample-rate 48k"
    assert softrs_here(line)[0] == b"nearfar"
    frames, notes = softrs_here(f"{line} --search-range 2k")
    assert frames == b"near" and "level" not in notes and "\r" not in notes


def test_a_search_range_is_refused_where_it_means_nothing():
    np.float32(AX100.transmit([b"one"]) - 0.5).tofile("a.f32")
    line = "decode a.f32 --link ax100 --search-range 2k"
    assert "--search-range 2000.0 is for a recording" in softrs_here(line, status=2)[1]
    assert "--search-range 2000 means nothing" in softrs_here(f"{line} --sample-rate 48k",
                                                              status=2)[1]
