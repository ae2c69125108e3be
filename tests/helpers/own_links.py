# SPDX-License-Identifier: GPL-3.0-or-later
"""Random link files, and transmitters written from the manual and the standards.

They use NumPy and libfec, and nothing of ours.
"""

import binascii
import ctypes
import zlib

import numpy as np

from classic import NGHAM_SIZES, _codec, bits_of
from libfec import FROM_DUAL, LIBFEC, TO_DUAL
from signals import golay
from transmitters import convolve

CRCS = {"CRC-16/CCITT-FALSE": lambda data: binascii.crc_hqx(data, 0xffff).to_bytes(2, "big"),
        "CRC-16/XMODEM": lambda data: binascii.crc_hqx(data, 0).to_bytes(2, "big"),
        "CRC-32": lambda data: zlib.crc32(data).to_bytes(4, "big")}
SEQUENCES = {"short": {"poly": 0x1a9}, "long": {"poly": 0x24001, "seed": 0x38e3},
             "pn9": {"poly": 0x221, "lsb_first": True}}


def crc_of(check, data):
    """By name, or by long division from its parameters."""
    if isinstance(check, str):
        return CRCS[check](data)
    width, bits = check["width"], np.unpackbits(np.frombuffer(data, np.uint8),
                                                bitorder="little" if check["refin"] else "big")
    rest = int("".join(map(str, bits)), 2) << width ^ check["init"] << len(bits)
    while rest >> width:
        rest ^= (check["poly"] | 1 << width) << rest.bit_length() - width - 1
    rest = int(f"{rest:0{width}b}"[::-1 if check["refout"] else 1], 2)
    return (rest ^ check["xorout"]).to_bytes(width // 8, "big")


def x25(data):
    return crc_of(dict(width=16, poly=0x1021, init=0xffff, refin=True, refout=True, xorout=0xffff),
                  data)


def sequence(randomize, count):
    if not randomize:
        return np.zeros(count, np.uint8)
    rule = SEQUENCES[randomize] if isinstance(randomize, str) else randomize
    degree = rule["poly"].bit_length() - 1
    bits = [int(bit) for bit in f"{rule.get('seed', 2 ** degree - 1):0{degree}b}"]
    terms = [power - degree for power in range(degree) if rule["poly"] >> power & 1]
    while len(bits) < 8 * count:
        bits.append(sum(bits[term] for term in terms) % 2)
    return np.packbits(bits[:8 * count], bitorder="little" if rule.get("lsb_first") else "big")


def codeword(message, roots, poly=0x11d, fcr=1, prim=1, dual=False):
    data, parity = np.frombuffer(bytes(message), np.uint8), np.zeros(roots, np.uint8)
    own = np.ascontiguousarray(FROM_DUAL[data] if dual else data)
    LIBFEC.encode_rs_char(_codec(poly, fcr, prim, roots, 255 - roots - len(data)),
                          *(array.ctypes.data_as(ctypes.c_void_p) for array in (own, parity)))
    return np.append(data, TO_DUAL[parity] if dual else parity)


def _frame(link, payload):
    """The bits of its header, and of its body."""
    code, depth, blocks = link["code"], link.get("interleave", 1), link.get("blocks", 1)
    check = crc_of(link["crc"], payload) if "crc" in link else b""
    message = payload + check[::-1 if link.get("crc_order") == "low-first" else 1]
    [size] = [size for size in link.get("sizes", ()) if size["k"] * depth == len(message)] or [code]
    each = len(message) // blocks
    body = np.concatenate([np.stack([codeword(
        message[at:at + each][word::depth], size["n"] - size["k"], code["poly"], code["fcr"],
        code["prim"], link.get("basis") == "dual") for word in range(depth)], 1).ravel()
        for at in range(0, len(message), each)])
    length, field = len(body) + link.get("length_offset", 0), link.get("length_field")
    lead = {None: b"", "u8": bytes([length % 256]), "u16be": (length % 65536).to_bytes(2, "big"),
            "u16le": (length % 65536).to_bytes(2, "little"),
            "golay": golay(length % 256).to_bytes(3, "big")}[field]
    lead += bytes(link.get("skip_bytes", 0))
    sent = np.append(np.frombuffer(lead, np.uint8), body)
    first = 0 if link.get("whitened_header") else len(lead)
    sent[first:] ^= sequence(link.get("randomize"), len(sent) - first)
    bits = np.unpackbits(sent, bitorder="little" if link.get("lsb_first") else "big")
    if field == "golay":
        bits[:24] = np.unpackbits(sent[:3])
    return (np.append(bits_of(link["marker"] + size.get("tag", "")), bits[:8 * len(lead)]),
            bits[8 * len(lead):])


def channel_bits(link, payloads):
    frames, code = [_frame(link, payload) for payload in payloads], link.get("convolutional")
    if code and link.get("coverage") == "body":
        tail = np.zeros(link.get("tail", 0), np.uint8)
        return np.concatenate([np.append(header, convolve(np.append(body, tail), code))
                               for header, body in frames])
    bits = np.concatenate([part for frame in frames for part in frame])
    if link.get("precoding"):
        bits = np.bitwise_xor.accumulate(bits ^ (link["precoding"] == "nrzi"))
    if link.get("g3ruh"):
        sent = [0] * 17
        for bit in bits.tolist():
            sent.append(bit ^ sent[-12] ^ sent[-17])
        bits = np.array(sent[17:])
    return convolve(bits, code, link.get("puncturing")) if code else bits


def random_link(rng):
    """A link file's settings, and the lengths of payloads that it takes."""
    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def number(least, most):
        return int(rng.integers(least, most + 1))

    parity = one_of(number(6, 15), 16, 32, number(17, 80))
    n = one_of(255, number(parity + 12, 255))
    poly = one_of(0x11d, 0x187, 0x12b, 0x1f5)
    width = one_of(8, 16, 24, 32)
    link = {"marker": rng.bytes(one_of(3, 4, 4, 8)).hex(),
            "code": {"n": n, "k": n - parity, "poly": poly, "fcr": one_of(0, 1, number(2, 254)),
                     "prim": one_of(1, 1, 11, 2)},
            "basis": poly == 0x187 and one_of(None, "dual"), "lsb_first": one_of(False, True),
            "randomize": one_of(None, *SEQUENCES, {"poly": 0xc001, "seed": number(1, 2 ** 15 - 1)}),
            "crc": one_of(None, None, *CRCS, dict(
                width=width, poly=number(0, 2 ** width - 1) | 1, init=number(0, 2 ** width - 1),
                refin=one_of(False, True), refout=one_of(False, True),
                xorout=number(0, 2 ** width - 1))),
            "crc_order": one_of(None, "low-first")}
    sizing = one_of("fixed", "fixed", "tagged", "counted", "blocks")
    inner = one_of("line", "line", "code")
    convention = one_of("CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted")
    if inner == "code" and sizing == "fixed" and rng.integers(2):
        link.update(convolutional=convention, puncturing=one_of(None, None, "2/3", "3/4"),
                    precoding=one_of(None, "differential", "nrzi"), marker=rng.bytes(4).hex(),
                    modulation=one_of(None, None, "qpsk"))
    else:
        link.update(skip_bytes=one_of(0, 0, 1, number(2, 12)), whitened_header=one_of(False, True))
        if inner == "code" and sizing != "blocks":
            link.update(convolutional=convention, coverage="body", tail=one_of(0, 6, 8))
        else:
            link.update(precoding=one_of(None, "differential", "nrzi"),
                        g3ruh=one_of(False, False, True))
    messages = [n - parity]
    if sizing == "counted":
        link.update(length_field=one_of("u8", "u16be", "u16le", "golay"),
                    length_offset=one_of(0, -parity, min(2, 255 - n)))
        messages = [n - parity, 9, number(9, n - parity)]
    elif sizing == "blocks":
        link.update(blocks=number(2, 5))
    else:
        link.update(interleave=one_of(1, 1, number(2, 5)))
    if sizing == "tagged":
        messages = sorted({n - parity, *(number(9, n - parity) for _ in range(3))})
        link["sizes"] = [{"tag": rng.bytes(3).hex(), "n": k + parity, "k": k} for k in messages]
    link = {key: value for key, value in link.items() if value}
    words = link.get("interleave", 1) * link.get("blocks", 1)
    return link, [k * words - len(crc_of(link["crc"], b"1") if "crc" in link else b"")
                  for k in messages]


def ngham_bits(payload):
    tag, (n, k) = next(item for item in NGHAM_SIZES.items() if item[1][1] >= len(payload) + 3)
    start = bytes([k - 3 - len(payload)]) + payload
    word = codeword((start + x25(start)).ljust(k, b"\0"), n - k, 0x187, 112, 11)
    return np.append(bits_of("5de62a7e" + tag), np.unpackbits(word ^ sequence("short", n)))


def _il2p_block(message, roots):
    sent = [1] * 9
    for bit in np.unpackbits(np.frombuffer(message, np.uint8)).tolist():
        sent.append(bit ^ sent[-4] ^ sent[-9])
    return codeword(np.packbits(sent[9:]), roots, fcr=0)


def il2p_bits(packet, most_parity=True, trailer=True, says_so=True):
    """Untranslated. Later versions of the protocol do not say that they have the most parity."""
    column = f"{most_parity and says_so:b}0{len(packet):010b}"
    words = [_il2p_block(bytes(128 * int(bit) for bit in column) + b"\0", 2)]
    count = -(-len(packet) // (239 if most_parity else 247))
    small = len(packet) // count
    roots = 16 if most_parity else 2 + 2 * sum(small > most for most in (61, 123, 185))
    words += [_il2p_block(part.tobytes(), roots)
              for part in np.array_split(np.frombuffer(packet, np.uint8), count)]
    nibbles = bits_of(x25(packet).hex()).reshape(4, 4) * trailer
    hamming = np.bitwise_xor.reduce(nibbles * np.uint8([0x38, 0x54, 0x62, 0x71]), 1)
    body = np.concatenate([*words, hamming[:4 * trailer]])
    return np.append(bits_of("f15e48"), np.unpackbits(body))
