# SPDX-License-Identifier: GPL-3.0-or-later
"""Test signals, made without the code under test but for its encoder."""

import numpy as np

CCSDS_MARKER, AX100_MARKER = 0x1ACFFC1D, 0x930B51DE


def symbol_type(m):
    return np.uint8 if m <= 8 else np.uint16


def random_words(code, frames, rng):
    shape = frames, code.k * code.interleave
    return code.encode(rng.integers(0, 1 << code.m, shape, symbol_type(code.m)))


def modulate(words, m=8, lsb_first=False):
    high_first = np.asarray(words, symbol_type(m)).astype("u1" if m <= 8 else ">u2")
    bits = np.unpackbits(high_first[..., None].view(np.uint8), axis=-1)[..., -m:]
    bits = bits[..., ::-1] if lsb_first else bits
    return bits.reshape(*bits.shape[:-2], -1).astype(np.float32) * 2 - 1


def sigma_of(n, k, ebn0_db):
    return (n / (2 * k * 10 ** (ebn0_db / 10))) ** 0.5


def add_noise(clean, sigma, rng):
    return clean + rng.standard_normal(clean.shape, np.float32) * np.float32(sigma)


def transmit(code, ebn0_db, frames, rng):
    """Random codewords, and their soft bits after BPSK and AWGN."""
    words = random_words(code, frames, rng)
    clean = modulate(words, code.m, code.lsb_first)
    return words, add_noise(clean, sigma_of(code.n, code.k, ebn0_db), rng)


def corrupt(code, words, errors, rng):
    """Makes exactly that many symbols of each word wrong."""
    places = np.argpartition(rng.random(words.shape, np.float32), errors, axis=1)[:, :errors]
    changes = np.zeros_like(words)
    values = rng.integers(1, 1 << code.m, places.shape, symbol_type(code.m))
    np.put_along_axis(changes, places, values, 1)
    return words ^ changes


def lost(result, words):
    """Which frames failed or came out wrong."""
    return ~result.ok | (result.codewords != words).any(axis=-1)


def randomiser(length):
    bits = [1] * 8
    while len(bits) < 8 * 255:
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])
    return np.resize(np.packbits(bits), length)


def golay(data):
    rows = (0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe)
    return int("".join(str(bin(row & data).count("1") % 2) for row in rows), 2) << 12 | data


_PERIOD = randomiser(255)


def ccsds_frame(word, randomize=True):
    body = word ^ np.resize(_PERIOD, len(word)) if randomize else word
    return modulate(list(CCSDS_MARKER.to_bytes(4, "big") + body.tobytes()))


def ax100_frame(word, flags=0):
    header = AX100_MARKER.to_bytes(4, "big") + golay(flags << 8 | len(word)).to_bytes(3, "big")
    return modulate(list(header + (word ^ _PERIOD[:len(word)]).tobytes()))


def with_gaps(frames, rng, longest=400):
    """One stream with random bits around the frames, and where each frame ends in it."""
    pieces = []
    for frame in frames:
        pieces += [rng.choice(np.float32([-1, 1]), rng.integers(longest + 1)), frame]
    return np.concatenate(pieces), np.cumsum([len(piece) for piece in pieces])[1::2]
