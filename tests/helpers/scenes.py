# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes on a crowded band, heard by our receiver, by gr-satellites' demodulators and by direwolf."""

import re
import tempfile
from collections import Counter
from typing import NamedTuple

import numpy as np
import soundfile
from gnuradio import softrs

import classic
import crowds
import radios
from bench.peers import demodulator, run_chain
from commands import execute
from traffic import payloads_of
from transmitters import CONCATENATED, good

RATE = 48000
PREAMBLE = 320  # symbols, in which a classic receiver's loops settle

# A link, its options, the indices that it is sent with, and where the classic receiver starts to
# get its frames, as an Eb/N0 in dB.
LINKS = [("ax100", {}, (0.5, 0.667), 10), ("ax100", {"baud": 4800}, (0.5, 1, 2), 10),
         ("ax100", {"baud": 1200}, (0.667, 5), 11), ("ax100", {"randomize": False}, (0.5,), 10),
         ("ax100-rs", {}, (0.5, 0.667), 11), ("usp", {}, (0.5,), 10), ("rs41", {}, (1,), 10),
         ("astrocast", {"baud": 2400}, (0.5, 1), 11), ("ngham", {}, (0.5,), 10),
         ("fx25-g3ruh", {}, (0.625,), 11), ("fx25", {}, (), 15), ("u482c", {}, (), 15),
         ("ccsds", CONCATENATED, (), 4), ("ccsds", {"baud": 4800}, (), 8)]
IN_IQ = ("none", "voice", "station", "tone", "impulses", "two at once")
IN_AUDIO = ("none", "voice", "impulses", "de-emphasis", "high-pass")
PAYLOADS = ("random", "text", "sparse", "counter", "beacon")


class Scene(NamedTuple):
    link: softrs.Link
    index: float
    trouble: str
    samples: np.ndarray
    sent: list
    others: list  # payloads of other stations
    detail: str


def _signal(link, sent, index, offset, rng):
    if link.waveform == "psk":
        idle = rng.choice([-1.0, 1.0], 8 * PREAMBLE)
        values = np.concatenate([idle, 2.0 * link.transmit(sent) - 1, idle])
        return crowds.at(radios.psk(link, values, RATE / link.baud, rng, 50), offset, 0, RATE)
    symbols, _ = radios.bursts(link, sent, rng, PREAMBLE, gap=(300, 2500))
    if link.waveform == "afsk":
        return radios.fm(*radios.afsk(symbols, link, RATE, rng), RATE, offset=offset)
    return radios.fsk(symbols, RATE / link.baud, index, rng, offset=offset / link.baud)


def _trouble(kind, link, count, others, rng):
    """What it adds to the band, and its settings."""
    side = rng.choice([-1, 1])
    if kind == "two at once":
        (a, first), (b, second) = (_trouble(one, link, count, others, rng)
                                   for one in rng.choice(IN_IQ[1:-1], 2))
        return a + b, f"{first} and {second}"
    if kind == "voice":
        settings = side * rng.choice([10000, 12500, 15000]), rng.uniform(-5, 25), \
            rng.choice([2500, 3000, 5000])
        return crowds.voice(count, RATE, rng, *settings), f"voice {np.round(settings)}"
    if kind == "station":
        settings = side * rng.uniform(1.2, 2) * max(link.baud, 5000), rng.uniform(-5, 20)
        return crowds.station(count, RATE, rng, *settings, link, others), \
            f"station {np.round(settings)}"
    if kind == "tone":
        settings = rng.uniform(-14000, 14000), rng.uniform(-15, 30)
        return crowds.tone(count, RATE, rng, *settings), f"tone {np.round(settings)}"
    if kind == "impulses":
        settings = rng.uniform(10, 200), rng.uniform(10, 40)
        return crowds.impulses(count, RATE, rng, *settings), f"impulses {np.round(settings)}"
    return 0, kind


def scene(case, seed, frames):
    rng = np.random.default_rng([case, seed])
    name, options, indices, classic_db = LINKS[case]
    link = softrs.Link(name, **options)
    is_audio = link.waveform != "psk" and rng.random() < 0.4
    index, kind = rng.choice(indices or [0]), rng.choice(PAYLOADS)
    trouble = rng.choice(IN_AUDIO if is_audio else IN_IQ)
    sent, others = payloads_of("text" if "fx25" in name else kind, link, frames, rng), []
    ebn0_db = classic_db + 8 * np.log10(max(index / 2, 1)) + rng.choice([0, 2, 4, 8, 20])
    offset = rng.uniform(-1, 1) * min(0.1 * link.baud, 500)
    iq = radios.with_noise(_signal(link, sent, index, offset, rng), RATE / link.baud,
                           radios.esn0_at(link, ebn0_db), rng)
    added, detail = _trouble(trouble, link, len(iq), others, rng)
    samples = np.complex64(iq + added)
    if is_audio:
        hertz = max(6000, link.baud * (index + 1) / 2, 3000 + max(link._tones) * (not index))
        samples = radios.discriminated(samples, RATE / link.baud, hertz / link.baud)
    if trouble == "de-emphasis":
        samples = crowds.de_emphasised(samples, RATE, hertz := rng.choice([2122, 3183, 300]))
        detail += f" {hertz}"
    if trouble == "high-pass":
        settings = rng.choice([20, 50, 100, 300]), rng.choice([1, 2])
        samples, detail = crowds.high_passed(samples, RATE, *settings), f"high-pass {settings}"
    return Scene(link, index, f"{'audio' if is_audio else 'IQ'}, {trouble}", samples, sent, others,
                 f"{link!r}, scene {case} {seed}: {kind}, h {index}, {ebn0_db:.0f} dB, {detail}")


def _by_gr_satellites(s):
    """It is told the deviation, which we are not."""
    soft, _ = run_chain(s.samples, demodulator(s.link, RATE, np.iscomplexobj(s.samples), 0, s.index))
    return Counter(payload for _, payload in classic.receive(s.link, soft))


def _by_direwolf(s):
    audio = radios.discriminated(s.samples, 8, 1.3) if np.iscomplexobj(s.samples) else s.samples
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, 0.9 * audio / abs(audio).max(), RATE, "PCM_16")
        report = execute("atest", "-B", s.link.baud, file.name, errors="replace").stdout
    texts = set(re.findall(r"N0CALL>CQ:(.*)", report))
    return Counter(p for p in s.sent if p[16:].decode().rstrip() in map(str.rstrip, texts)
                   or p[16:].decode().rstrip() + "<0x20>" in texts)


class Outcome(NamedTuple):
    trouble: str
    counts: Counter  # sent, classic, ours, lost and wrong
    detail: str


def compare(case, seed, frames):
    s = scene(case, seed, frames)
    sent, ours = Counter(s.sent), Counter(good(radios.hear(s.link, s.samples, effort="low")))
    theirs = _by_gr_satellites(s) & sent
    if s.link.name.startswith("fx25"):
        theirs |= _by_direwolf(s)
    wrong = ours - sent - Counter(s.others)
    return Outcome(s.trouble, Counter(
        sent=frames, classic=theirs.total(), ours=(ours & sent).total(),
        lost=(theirs - ours).total(), wrong=wrong.total()), s.detail)
