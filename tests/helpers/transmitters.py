# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS streams made in NumPy from the standard's rules, and helpers for whole links."""

import numpy as np
from gnuradio import softrs

from signals import add_noise, randomiser

G1, G2 = [1, 1, 1, 1, 0, 0, 1], [1, 0, 1, 1, 0, 1, 1]
PUNCTURING = {"2/3": ("10", "11"), "3/4": ("101", "110"), "5/6": ("10101", "11010"),
              "7/8": ("1000101", "1111010")}
CONCATENATED = {"convolutional": "CCSDS"}
FRAMED_LINKS = [name for name in softrs.links() if name != "dvb-s"]  # which is a stream of packets


def long_randomiser(length):
    bits = [int(bit) for bit in "00011100011100011"]
    while len(bits) < 8 * length:
        bits.append(bits[-3] ^ bits[-17])
    return np.packbits(bits)[:length]


def convolve(bits, convention, puncturing=None):
    pairs = np.stack([np.convolve(bits, taps)[:len(bits)] % 2 for taps in (G1, G2)], axis=1)
    sent = np.ones_like(pairs, bool)
    if puncturing:
        for column, pattern in enumerate(PUNCTURING[puncturing]):
            sent[:, column] = np.resize([int(bit) for bit in pattern], len(bits))
    elif "uninverted" not in convention:
        pairs[:, 1] ^= 1
    step = -1 if convention.startswith("NASA") else 1
    return pairs[:, ::step][sent[:, ::step]]


def ccsds_bits(payloads, interleave=1, parity=32, basis="dual", randomize=True, marker="1acffc1d",
               precoding=None, convolutional=None, puncturing=None, **_):
    k = len(payloads[0]) // interleave
    code = softrs.Code(k + parity, k, 8, 0x187, 128 - parity // 2, 11, basis, interleave=interleave)
    size = code.n * interleave
    mask = long_randomiser(size) if randomize == "long" else randomiser(size) * randomize
    start = [int(bit) for digit in marker for bit in f"{int(digit, 16):04b}"]
    bits = np.concatenate([np.append(start, np.unpackbits(code.encode(payload) ^ mask))
                           for payload in payloads])
    if precoding:
        bits = np.cumsum(bits) % 2
    return convolve(bits, convolutional, puncturing) if convolutional else bits


def payloads_for(link, count, rng, length=None):
    """Random but for the first byte: RS41's must not name the other size, and MPEG's is fixed."""
    first = b"\x47" if link.name == "dvb-s" else b"\1"
    return [first + rng.bytes((length or link.max_payload) - 1) for _ in range(count)]


def signal(link, payloads):
    return link.transmit(payloads) * np.float32(2) - np.float32(1)


def sigma_at(link, ebn0_db, length=None):
    return (2 * link.rate(length or link.max_payload) * 10 ** (ebn0_db / 10)) ** -0.5


def noisy_stream(link, ebn0_db, count, rng):
    payloads = payloads_for(link, count, rng)
    return payloads, add_noise(signal(link, payloads), sigma_at(link, ebn0_db), rng)


def receive(link, soft, **options):
    receiver = softrs.Receiver(link, **options)
    return receiver.feed(soft) + receiver.finish()


def good(frames):
    return [frame.data for frame in frames if frame.ok]


def slipped(frame, first, rng):
    """With a value dropped or repeated, or a half turn, at or after `first`."""
    at = rng.integers(first, len(frame))
    return [np.delete(frame, at), np.insert(frame, at, frame[at - 1]),
            np.append(frame[:at], -frame[at:])][rng.integers(3)]
