# SPDX-License-Identifier: GPL-3.0-or-later
"""The classic receiver, as the reference for ours. It shares no code with it.

It slices, or runs libfec's Viterbi decoder; finds sync words within a tolerance, in both
polarities; and gives each to libfec's Reed-Solomon decoder and the payload's CRC.
"""

import binascii
import ctypes
from functools import lru_cache

import numpy as np

from libfec import FROM_DUAL, LIBFEC, TO_DUAL
from signals import golay, randomiser
from transmitters import PUNCTURING

FX25_TAGS = {(32, 16): "8f056eb4369660ee", (64, 16): "c7dc0508f3d9b09e",
             (128, 16): "26ff60a600cc8fde", (239, 16): "b74db7df8a532f3e",
             (32, 32): "dbf869bd2dbb1776", (64, 32): "1eb7b9cdbc09c00e",
             (128, 32): "ff94dc634f1cff4e", (223, 32): "6e260b1ac5835fae",
             (64, 64): "4a4abec4a724b796", (128, 64): "ab69db6a543188d6",
             (191, 64): "3adb0c13deae2836"}
NGHAM_SIZES = {"3b49cd": (47, 31), "4dda57": (79, 63), "76939a": (111, 95), "9bb4ae": (159, 127),
               "a0fd63": (191, 159), "d66ef9": (223, 191), "ed2734": (255, 223)}
GOLAY_WORDS = np.array([golay(field) for field in range(4096)])
ONES = np.array([bin(value).count("1") for value in range(4096)])
MASK = randomiser(255)


def wide_words(code, messages):
    """libfec's codewords, for symbols of up to 16 bits."""
    parity = code.n - code.k
    coder = ctypes.c_void_p(LIBFEC.init_rs_int(code.m, code.poly, code.fcr, code.prim, parity,
                                               (1 << code.m) - 1 - code.n))
    words = np.pad(messages, ((0, 0), (0, parity))).astype(np.intc)
    for word in words:
        LIBFEC.encode_rs_int(coder, word.ctypes, word[code.k:].ctypes)
    LIBFEC.free_rs_int(coder)
    return words.astype(np.uint16)


# ---- Bits ----

def bits_of(digits):
    return np.array([int(bit) for digit in digits for bit in f"{int(digit, 16):04b}"], np.uint8)


def sliced(soft):
    return (soft > 0).view(np.uint8)


def delayed(bits, count):
    return np.append(np.zeros(count, np.uint8), bits[:-count])


def undo_line_code(bits, precoding=None, g3ruh=False):
    if g3ruh:
        bits = bits ^ delayed(bits, 12) ^ delayed(bits, 17)
    return bits ^ delayed(bits, 1) ^ (precoding == "nrzi") if precoding else bits


def levelled(soft):
    """An AGC, which a soft Viterbi decoder needs."""
    soft = np.nan_to_num(soft.astype(np.float64))
    level = np.convolve(abs(soft), np.ones(64) / 64)[32:32 + len(soft)]
    return soft / np.maximum(level, 1e-300)


def viterbi(pairs, convention="CCSDS uninverted", terminated=False):
    pairs = np.reshape(pairs[:len(pairs) // 2 * 2], (-1, 2))
    pairs = pairs[:, ::-1] if convention.startswith("NASA") else pairs
    pairs = pairs if convention.endswith("uninverted") else pairs * [1, -1]
    steps = len(pairs) - 6 * terminated
    symbols = np.full(2 * (steps + 6), 128, np.uint8)
    symbols[:pairs.size] = np.clip(np.rint(pairs.ravel() * 40 + 128), 0, 255)
    decoder, packed = ctypes.c_void_p(LIBFEC.create_viterbi27(steps)), bytes(steps // 8 + 2)
    packed = ctypes.create_string_buffer(packed)
    LIBFEC.init_viterbi27(decoder, 0)
    LIBFEC.update_viterbi27_blk(decoder, symbols.ctypes, steps + 6)
    LIBFEC.chainback_viterbi27(decoder, packed, steps, 0)
    LIBFEC.delete_viterbi27(decoder)
    return np.unpackbits(np.frombuffer(packed, np.uint8))[:steps]


def sync_words(bits, word, tolerance):
    """Where each begins, and whether it is inverted."""
    if len(bits) < len(word):
        return []
    match = np.correlate(2 * np.float32(bits) - 1, 2 * np.float32(word) - 1)
    places = np.flatnonzero(abs(match) >= len(word) - 2 * tolerance)
    return [(at, int(match[at] < 0)) for at in places]


def take(bits, at, count, inverted=0, order="big"):
    """Bytes; zeros past the end."""
    found = np.packbits(bits[at:at + 8 * count] ^ inverted, bitorder=order)
    return np.append(found, np.zeros(count - len(found), np.uint8))


# ---- Codes ----

@lru_cache(maxsize=None)
def _codec(poly, fcr, prim, roots, pad):
    return ctypes.c_void_p(LIBFEC.init_rs_char(8, poly, fcr, prim, roots, pad))


def correct(word, roots, poly=0x11d, fcr=1, prim=1):
    """The message, or None."""
    word = np.array(word, np.uint8)
    if not roots < len(word) <= 255:
        return None
    found = LIBFEC.decode_rs_char(_codec(poly, fcr, prim, roots, 255 - len(word)), word.ctypes,
                                  None, 0)
    return word[:-roots] if found >= 0 else None


def ccsds_message(body, randomised=True, dual=False, depth=1, roots=32):
    body = body ^ np.resize(MASK, len(body)) if randomised else body
    words = []
    for word in range(depth):
        sent = FROM_DUAL[body[word::depth]] if dual else body[word::depth]
        if (message := correct(sent, roots, 0x187, 128 - roots // 2, 11)) is None:
            return None
        words.append(TO_DUAL[message] if dual else message)
    return np.stack(words, axis=1).tobytes()


def _mirrored(data):
    return np.packbits(np.unpackbits(np.frombuffer(data, np.uint8)), bitorder="little").tobytes()


def without_x25_crc(packet):
    return packet[:-2] if binascii.crc_hqx(_mirrored(packet), 0xffff) == 0x1d0f else None


def hdlc_packets(bits, shortest):
    """Each packet with a right CRC, and where its flag begins."""
    text = (bits + ord("0")).tobytes()
    flags = [at for at, _ in sync_words(bits, bits_of("7e"), 0) if not bits[at]]
    for start, end in zip(flags, flags[1:]):
        stuffed = text[start + 8:end]
        plain = stuffed.replace(b"111110", b"11111")
        if len(plain) % 8 == 0 and len(plain) >= 8 * (shortest + 2) and b"111111" not in stuffed:
            packed = np.packbits(np.frombuffer(plain, np.uint8) & 1, bitorder="little")
            if packet := without_x25_crc(packed.tobytes()):
                yield start, packet


def golay_field(bits):
    wrong = GOLAY_WORDS ^ int.from_bytes(bits.tobytes(), "big")
    errors = ONES[wrong >> 12] + ONES[wrong & 0xfff]
    return int(errors.argmin()) if errors.min() <= 3 else None


# ---- Links: each yields (offset, payload or None) ----

def _arrangements(soft, modulation):
    """The ways to pair the values that a sync word of either polarity does not cover."""
    if modulation == "bpsk":
        return [soft]
    i, q = soft[0:len(soft) // 2 * 2:2], soft[1::2]
    rails = [(i, q), (q, -i)]
    rails += [(q, -np.roll(i, -1)), (np.roll(q, 1), -i)] * (modulation == "oqpsk")
    return [np.stack(pair, axis=1).ravel() for pair in rails]


def _decoded_streams(link, soft):
    """Bits, with the values before the first and the values for each."""
    for values in _arrangements(levelled(soft) if link.convolutional else soft, link.modulation):
        if not link.convolutional:
            yield sliced(values), 0, 1
            continue
        rows = PUNCTURING.get(link.puncturing, "11")
        rows = rows[::-1] if link.convolutional.startswith("NASA") else rows
        sent = np.array([[int(bit) for bit in row] for row in rows], bool).T.ravel()
        convention = link.convolutional + " uninverted" * bool(link.puncturing)
        for skip in range(1 if link.modulation != "bpsk" and len(sent) == 2 else sent.sum()):
            periods = (len(values) - skip) // sent.sum()
            pairs = np.zeros((periods, len(sent)))
            pairs[:, sent] = values[skip:skip + periods * sent.sum()].reshape(periods, -1)
            yield viterbi(pairs.ravel(), convention), skip, 2 * sent.sum() / len(sent)


def ccsds(link, soft):
    word, size = bits_of(link.marker), link.frame_size + link.parity * link.interleave
    for bits, skip, scale in _decoded_streams(link, soft):
        bits = undo_line_code(bits, link.precoding)
        for at, inverted in sync_words(bits, word, 4):
            yield skip + at * scale, ccsds_message(
                take(bits, at + len(word), size, inverted), link.randomize, link.basis == "dual",
                link.interleave, link.parity)


def meteor_80k(link, soft):
    blocks = np.nan_to_num(soft[:len(soft) // 80 * 80]).reshape(-1, 80)
    first = sliced(blocks).mean(axis=0)
    start, inverted = sync_words(np.tile(first > 0.5, 2), bits_of("27"), 0)[0]
    data = soft[start:start + (len(blocks) - 1) * 80].reshape(-1, 80)[:, 8:].ravel()
    t = np.arange(len(data) - 35 * 36 * 2048)
    for offset, payload in ccsds(link, data[t + t % 36 * 36 * 2048] * (1 - 2 * inverted)):
        yield start + offset * 80 / 72, payload


def gomspace(link, soft):
    bits, level = sliced(soft), levelled(soft) if link.name == "u482c" else None
    for at, inverted in sync_words(bits, bits_of(link.marker), 4):
        if (field := golay_field(take(bits, at + 32, 3, inverted))) is None:
            continue
        length, randomised = field & 0xff, link.randomize if level is None else field & 0x200
        if level is None or field & 0x500 == 0x400:
            yield at, ccsds_message(take(bits, at + 56, length, inverted), randomised)
        elif field & 0x400 and length > 66 and len(pairs := level[at + 56:][:8 * length - 4]) > 99:
            decoded = viterbi(pairs * (1 - 2 * inverted), "NASA-DSN uninverted", True)
            yield at, ccsds_message(take(decoded, 0, length // 2 - 1), randomised)


def ax100_rs(link, soft):
    bits = undo_line_code(sliced(soft), g3ruh=True)
    for at, inverted in sync_words(bits, bits_of(link.marker), 4):
        length = max(int(take(bits, at + 32, 1, inverted)[0]) - 1, 0)
        yield at, ccsds_message(take(bits, at + 40, length, inverted), randomised=False)


def _convolved_body(level, at, inverted, size, tail):
    pairs = np.zeros(16 * size + 12 * tail)
    pairs[:len(level[at:at + len(pairs)])] = level[at:at + len(pairs)] * (1 - 2 * inverted)
    return take(viterbi(pairs, "CCSDS", tail), 0, size)


def usp(link, soft):
    bits, level = sliced(soft), levelled(soft)
    for at, inverted in sync_words(bits, bits_of(link.marker), 13):
        tag = np.unpackbits(take(bits, at + 64, 8, inverted))
        wrong = [(tag != bits_of(word)).sum() for word in ("719d83c953422dfa", "24c8d69c061778af")]
        short = wrong[0] < wrong[1]
        body = _convolved_body(level, at + 128, inverted, 80 if short else 255, False)
        message = ccsds_message(body, dual=True)
        yield at, message and message[4:4 + int.from_bytes(message[2:4], "little")]


def aausat4(link, soft):
    level = levelled(soft)
    for at, inverted in sync_words(sliced(soft), bits_of(link.marker), 8):
        long, short = (_convolved_body(level, at + 56, inverted, size, True) for size in (124, 63))
        yield at, ccsds_message(long) or ccsds_message(short)


def ao40(link, soft):
    rows, columns, first, depth = (65, 80, 65, 2) if link.name == "ao40" else (52, 51, 80, 1)
    bits, level = sliced(soft), np.append(levelled(soft), np.zeros(rows * columns))
    word = bits_of("fe1de592044c5d6c0")[:rows]
    for column in range(columns):
        for row, inverted in sync_words(bits[column::columns], word, 8):
            at = row * columns + column
            items = level[at:at + rows * columns].reshape(rows, columns).T.ravel()
            yield at, ccsds_message(_convolved_body(items, first, inverted, 160 * depth, True),
                                    depth=depth)


def fx25(link, soft):
    bits = undo_line_code(sliced(soft), "nrzi", link.name == "fx25-g3ruh")
    for at, packet in hdlc_packets(bits, 15):
        # An address is 14 bytes or more, and only its last is odd.
        yield at - 64, packet if not any(byte & 1 for byte in packet[:13]) else None
    for (size, roots), tag in FX25_TAGS.items():
        for at, inverted in sync_words(bits, bits_of(tag)[::-1], 8):
            word = np.insert(take(bits, at + 64, size + roots, inverted, "little"), size,
                             [0] * (255 - size - roots))
            if (message := correct(word, roots)) is not None:
                for _, packet in hdlc_packets(np.unpackbits(message[:size], bitorder="little"), 1):
                    yield at, packet


def astrocast(link, soft):
    bits = undo_line_code(sliced(soft), link.precoding)
    for at, inverted in sync_words(bits, bits_of(link.marker), 8):
        message = ccsds_message(take(bits, at + 64, 255, inverted, "little"), False, dual=True)
        yield at, message and without_x25_crc(message[1:].split(b"\x7e")[0])


def rs41(link, soft):
    mask = list(bytes.fromhex("96833e51b14908983205590ef944c6262160c2ea795d6da1"))
    while len(mask) < 64:
        mask.append(mask[-10] ^ mask[-12] ^ mask[-14] ^ mask[-16])
    bits = sliced(soft)
    for at, inverted in sync_words(bits, bits_of(link.marker), 8):
        frame = take(bits, at, 518, inverted, "little") ^ np.resize(np.uint8(mask), 518)
        size = 320 if ONES[frame[56] ^ 0x0f] <= 4 else 518
        words = [correct(np.append(frame[8 + 24 * w:32 + 24 * w], frame[56 + w:size:2])[::-1], 24,
                         fcr=0) for w in (0, 1)]
        if words[0] is not None and words[1] is not None:
            yield at, np.stack(words, axis=1)[::-1].tobytes()


def tt64(link, soft):
    bits = sliced(soft)
    for at, inverted in sync_words(bits, bits_of(link.marker), 1):
        if (message := correct(take(bits, at + 16, 64, inverted), 16)) is not None:
            crc = 0
            for bit in np.unpackbits(message, bitorder="little").tolist():
                crc = crc >> 1 ^ 0xa001 * ((crc ^ bit) & 1)
            yield at, None if crc else message[:46].tobytes()


def three_cat(link, soft):
    sequence = [1] * 9
    while len(sequence) < 8 * 255:
        sequence.append(sequence[-4] ^ sequence[-9])
    bits, mask = sliced(soft), np.packbits(sequence, bitorder="little")
    for at, inverted in sync_words(bits, bits_of(link.marker), 4):
        message = correct(take(bits, at + 32, 255, inverted) ^ mask, 32)
        yield at, None if message is None else message.tobytes()


def ngham(link, soft):
    """As its authors' receiver, it takes a frame by its CRC, whatever the parity says."""
    bits = sliced(soft)
    for at, inverted in sync_words(bits, bits_of(link.marker), 4):
        tag = np.unpackbits(take(bits, at + 32, 3, inverted))
        for n, k in (size for word, size in NGHAM_SIZES.items() if sum(tag != bits_of(word)) <= 6):
            word = take(bits, at + 56, n, inverted) ^ MASK[:n]
            message = correct(word, n - k, 0x187, 112, 11)
            message = (word[:k] if message is None else message).tobytes()
            used = message[:max(k - message[0] % 32, 0)]
            yield at, (without_x25_crc(used[:-2] + used[:-3:-1]) or b"")[1:]


def _il2p_message(bits, at, size, roots, inverted):
    message = correct(take(bits, at, size + roots, inverted), roots, fcr=0)
    if message is not None:
        sent = np.append(np.ones(9, np.uint8), np.unpackbits(message))
        return np.packbits(sent[9:] ^ sent[5:-4] ^ sent[:-9])


def il2p(link, soft):
    """As direwolf, for translated UI commands with the most parity."""
    bits = sliced(soft)
    for at, inverted in sync_words(bits, bits_of(link.marker), 1):
        if (fields := _il2p_message(bits, at + 24, 13, 2, inverted)) is None:
            continue
        size, calls = int("".join(map(str, fields[2:12] >> 7)), 2), (fields[:12] % 64 + 32) * 2
        count, start, blocks = -(-size // 239), at + 24 + 8 * 15, []
        for part in np.array_split(np.arange(size), count) if size else ():
            blocks.append(_il2p_message(bits, start, len(part), 16, inverted))
            start += 8 * (len(part) + 16)
        if all(block is not None for block in blocks):
            yield at, bytes([*calls[:6], 0xe0 | fields[12] // 16 * 2, *calls[6:],
                             0x61 | fields[12] % 16 * 2, 3, 0xf0]) + b"".join(map(bytes, blocks))


RECEIVERS = {"meteor-lrpt-80k": meteor_80k, "ax100": gomspace, "u482c": gomspace,
             "ax100-rs": ax100_rs, "usp": usp, "aausat4": aausat4, "ao40": ao40, "ao40-short": ao40,
             "fx25": fx25, "fx25-g3ruh": fx25, "astrocast": astrocast, "rs41": rs41, "tt64": tt64,
             "3cat1": three_cat, "ngham": ngham, "il2p": il2p}


def receive(link, soft):
    """The offset and payload of each frame. Only the link's settings are read from `link`."""
    found = RECEIVERS.get(link.name, ccsds)(link, np.asarray(soft, np.float32))
    return sorted((round(offset), payload) for offset, payload in found if payload)
