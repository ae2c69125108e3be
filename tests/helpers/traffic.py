# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams as satellites send them and as radios damage them."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from gnuradio import softrs
from gnuradio.softrs import _softrs

HEADERS = {"ax100": 56, "ax100-rs": 40, "u482c": 56, "usp": 128, "fx25": 64, "fx25-g3ruh": 64,
           "astrocast": 64, "rs41": 64, "tt64": 16, "aausat4": 56, "ao40": 0, "ao40-short": 0,
           "ngham": 56, "il2p": 24}
PAYLOADS = ("random", "zeros", "counter", "sparse", "fill", "text", "beacon", "sync inside")
# Frames back to back, or in bursts with one of these between them.
LAYOUTS = ("stream", "stream", "noise", "hiss", "silence")
_TEXT = b"The battery is at 7.9 V, and all is well. " * 30
_ADDRESS = bytes(2 * c for c in b"CQ    0N0CALL") + b"\x61\x03\xf0"
_LEAD_IN = 24  # values of a burst's preamble, which set a scrambler's or an encoder's state


def payload_of(kind, link, size, number, rng):
    if kind == "zeros":
        data = bytes(size)
    elif kind == "counter":
        data = (number % 65536).to_bytes(2, "big") + bytes(size)
    elif kind == "sparse":
        data = (rng.integers(0, 256, size, np.uint8) * (rng.random(size) < 0.1)).tobytes()
    elif kind == "fill":
        fill = [b"\x55", b"\xff", b"\xaa\x55", b"\xde\xad\xbe\xef"][rng.integers(4)]
        data = rng.bytes(rng.choice([0, 6])) + fill * size
    elif kind == "text":
        data = b"%d " % number + _TEXT
    elif kind == "sync inside":
        inner = softrs.Link(link.name if link.name.startswith("ax100") else "ax100")
        after = bytes([rng.integers(34, 90)]) + bytes(size) if rng.random() < 0.5 else \
            np.packbits(inner.transmit([rng.bytes(8)]))[4:].tobytes() + rng.bytes(size)
        sync = bytes.fromhex((link.marker or "7e7e")[:8])
        data = rng.bytes(rng.choice([0, 3, 20])) + sync + after
    else:
        data = rng.bytes(size)
    start = {"rs41": b"\x0f" if size == 264 else b"\xf0", "fx25": _ADDRESS, "fx25-g3ruh": _ADDRESS,
             "il2p": _ADDRESS[:6] + b"\xe0" + _ADDRESS[7:]}  # a command, which IL2P can translate
    return (start.get(link.name, b"") + data)[:size]


def payloads_of(kind, link, count, rng):
    def size():
        if link.min_payload < 20:
            return rng.integers(20, min(link.max_payload, 300) + 1)
        return (link.min_payload, link.max_payload)[rng.integers(2)]

    if kind == "beacon":
        return [payload_of(rng.choice(["random", "sparse", "text"]), link, size(), 0, rng)] * count
    first = int(rng.integers(1000))
    return [payload_of(kind, link, size(), first + number, rng) for number in range(count)]


@dataclass
class Fault:
    """`at` and `size` are in bytes of the body, so a negative `at` is in the header."""

    kind: str
    at: float = 0
    size: float = 0


@dataclass
class Sent:
    payload: bytes
    start: int = 0
    length: float = 0  # bytes of the body
    faults: list = field(default_factory=list)


class Radio:
    """Each fault changes the stream `values` around one frame, or says what to drop or insert."""

    def __init__(self, link, values, rng):
        self.link, self.values, self.rng = link, values, rng
        self.kept, self.insertions = np.ones(len(values), bool), []
        coded = link.convolutional and link.name != "u482c"
        self.byte = float(8 / Fraction(link.puncturing or "1/2")) if link.convolutional else 8
        self.header = HEADERS.get(link.name, int(4 * self.byte) if coded else 32)
        self.symbol = 1 if link.modulation == "bpsk" else 2
        self.parity = link.parity * link.interleave
        self.signs = np.zeros(len(values), np.int8)  # where the carrier turns by 180 degrees

    def aim(self, start, end):
        self.start, self.body, self.end = start, start + self.header, end

    def _whole(self, values):
        return int(values) // self.symbol * self.symbol

    def _place(self, size=0):
        """Half of them near an edge, where a cyclic code is at risk."""
        last, near = max(self.end - size, self.start + 1), int(self.parity * self.byte / 2)
        choice = self.rng.random()
        span = (self.start, min(self.body + near, last)) if choice < 0.3 else \
            (max(last - near, self.start), last + 1) if choice < 0.5 else (self.start, last)
        return self._whole(self.rng.integers(*span))

    def _span(self, most_bytes):
        size = max(self._whole(self.rng.uniform(0, most_bytes) * self.byte), self.symbol)
        size = min(size, self.end - self.start)
        return self._place(size), size

    def _fault(self, kind, at, size=0):
        return Fault(kind, (at - self.body) / self.byte, size / self.byte)

    def _junk(self, count):
        junk = self.rng.standard_normal(count)
        return np.sign(junk) if self.rng.random() < 0.5 else junk

    def burst(self):
        at, size = self._span(0.75 * self.parity)
        self.values[at:at + size] = self._junk(len(self.values[at:at + size]))
        return self._fault("burst", at, size)

    def squelch(self):
        at, size = self._span(1.6 * self.parity)
        self.values[at:at + size] *= self.rng.choice([0, 0, np.nan])
        return self._fault("squelch", at, size)

    def clicks(self):
        places = [self._place(1) for _ in range(self.rng.integers(1, 7))]
        self.values[places] *= -self.rng.choice([1, 2, 5, 20])
        return self._fault("clicks", min(places), max(places) - min(places) + 1)

    def gain_step(self):
        at = self._place()
        self.values[at:self.end] *= 10 ** (self.rng.choice([-50, -40, -20, 20, 40, 50]) / 20)
        return self._fault("gain step", at)

    def offset(self):
        self.values[max(self.start - _LEAD_IN, 0):self.end] += self.rng.uniform(-0.8, 0.8)
        return Fault("offset")

    def weak(self):
        """Around the limit of hard decoding."""
        limit = 2.4 if self.byte == 16 else 3.6 if self.byte > 8 else 6
        ebn0_db = limit + self.rng.uniform(-1, 1)
        sigma = (self.byte / 8 / 0.87 / 2 / 10 ** (ebn0_db / 10)) ** 0.5
        self.values[self.start:self.end] += sigma * self.rng.standard_normal(self.end - self.start)
        return Fault("weak")

    def _shift(self, kind, at, size):
        if self.rng.random() < 0.5:
            self.kept[at:at + size] = False
            return self._fault(kind, at, -size)
        self.insertions.append((at, self._junk(size)))
        return self._fault(kind, at, size)

    def slip(self):
        return self._shift("slip", self._place(1), self.symbol)

    def gap(self):
        count = self.rng.choice([1, 1, 2, 3, 4, 8]) if self.rng.random() < 0.7 else \
            self.rng.uniform(0.3, 8)
        return self._shift("gap", self._place(1), self._whole(count * self.byte))

    def dropped_buffer(self):
        at, size = self._place(1), 256 << self.rng.integers(7)
        self.kept[at:at + size] = False
        return self._fault("dropped buffer", at, -size)

    def turn(self):
        at = self._place(1)
        self.signs[at] ^= 1
        return self._fault("turn", at)

    def cut_off(self):
        """The transmitter stops, and silence, noise or the next frame follows."""
        at, choice = self._place(1), self.rng.integers(4)
        self.values[at:self.end] = self._junk(self.end - at) * [0, 1e-40, 0.2, 0][choice]
        self.kept[at:self.end] &= choice < 3
        return self._fault("cut off", at, self.end - at)

    def late_start(self):
        most = self.header + self.parity * self.byte / 2
        size = self._whole(self.rng.integers(self.symbol, most))
        self.kept[self.start:self.start + size] = False
        return self._fault("late start", self.start, -size)

    def missing_start(self):
        size = np.argmax(np.append(self.kept[self.start:self.end], True))
        return self._fault("late start", self.start, -size)

    def lost_sync(self):
        self.values[self.start:self.body] = self._junk(self.header)
        return self._fault("lost sync", self.start, self.header)

    def stray_sync(self):
        lead = self._junk(self._whole(self.rng.choice([0, 1, 2, 3, 5, 12, 0.9]) * self.byte))
        header = self.values[self.start:self.start + self._whole(self.header)]
        self.insertions.append((self.start, np.append(header, lead)))
        return self._fault("stray sync", self.start, len(lead))

    IN_PLACE = (burst, squelch, clicks, gain_step, offset, weak, lost_sync)
    FAULTS = (*IN_PLACE, slip, gap, dropped_buffer, turn, cut_off, late_start, stray_sync)

    def output(self, starts):
        """The soft values, and where the frames start in them."""
        signs = 1 - 2 * (np.cumsum(self.signs) % 2)
        places = np.array([at for at, extra in self.insertions for _ in extra], int)
        extra = np.concatenate([[], *(values for _, values in self.insertions)])
        values = np.insert(self.values * signs, places, extra * signs[places])
        kept = np.insert(self.kept, places, True)
        before = np.append(0, np.cumsum(kept))
        return (np.float32(values[kept]),
                before[starts + np.searchsorted(np.sort(places), starts, "right")].tolist())


def _between(layout, previous, rng):
    if layout == "stream":
        return np.zeros(0)
    gap = rng.standard_normal(2 * rng.integers(300)) * {"noise": 0, "hiss": 1, "silence": 0}[layout]
    return np.append(np.where(layout == "silence", np.nan, gap), previous[-_LEAD_IN:])


def _transmitted(link, payloads, layout, rng):
    """The clean signal, and each frame's start and end."""
    transmitter = _softrs.Transmitter(link)
    frames = [2.0 * transmitter.send(payload) - 1 for payload in (payloads[0], *payloads)]
    pieces = [frames[0][-_LEAD_IN:]]
    for previous, frame in zip(frames, frames[1:]):
        pieces += [_between(layout, previous, rng), frame]
    edges = np.cumsum([len(piece) for piece in pieces])
    return np.concatenate([*pieces, rng.standard_normal(100)]), edges[1::2], edges[2::2]


def damaged_stream(link, kind, layout, count, rng, pair_share=0.3):
    """Soft values and what was sent. Two frames in three have one fault, or two."""
    payloads, faults = payloads_of(kind, link, count, rng), Radio.FAULTS
    if link.name == "meteor-lrpt-80k":  # its frames are spread over each other
        clean, faults = 2.0 * link.transmit(payloads) - 1, Radio.IN_PLACE
        starts = np.arange(count) * (16384 * 80 // 72)
        ends = starts + 16384
    else:
        clean, starts, ends = _transmitted(link, payloads, layout, rng)
    noise = rng.choice([0, 0.1, 0.2, 0.25]) * rng.standard_normal(len(clean))
    radio = Radio(link, np.nan_to_num(clean * rng.choice([-1, 1]) + noise), rng)
    sent = []
    for payload, start, end in zip(payloads, starts.tolist(), ends.tolist()):
        radio.aim(start, end)
        number = 0 if rng.random() < 1 / 3 else 1 + (rng.random() < pair_share)
        sent.append(Sent(payload, start, (end - radio.body) / radio.byte,
                         [faults[rng.integers(len(faults))](radio) for _ in range(number)]))
    for frame, end in zip(sent, ends.tolist()):  # a dropped buffer can reach into later frames
        radio.aim(frame.start, end)
        if not radio.kept[frame.start - 1] and not radio.kept[frame.start]:
            frame.faults.append(radio.missing_start())
    soft, moved = radio.output(starts)
    for frame, start in zip(sent, moved):
        frame.start = start
    return soft, sent
