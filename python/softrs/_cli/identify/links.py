# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the link of soft values: all sync words are sought, and what they suggest is decoded."""

from __future__ import annotations

import itertools
import math
import zlib
from collections import Counter
from functools import cache
from typing import Any, Callable, Iterable, Iterator, NamedTuple

import numpy as np

from ..._arrays import Bytes, Floats
from ..._link import Link
from ..._link_settings import KEYS
from ..._receiver import Frame, Receiver
from ..._softrs import BadValueError, links

# Nats by which sync words must beat the best that noise would give: to be decoded, and to be sure.
_LIKELY, _SURE = 1, 6
_CLOSEST = 120  # values between the sync words of the shortest frames
_MOST_MATCHES = 200  # of one sync word, that are kept
_STRIDES = {"ao40": 80, "ao40-short": 51}  # values between the bits of an interleaved sync word
LONGEST_DELAY = 2_900_000  # values that Meteor's interleaver holds
_SPACING = 67  # bits between sync words in a sample frame; it shares no factor with a puncturing
_SECONDS_A_VALUE = 3e-6  # of searching that a link gets while it is only a guess
_DEPTHS, _BASES = (1, 4, 5, 2, 3, 8), ("dual", "conventional")
_USUAL_CODE = {"frame_size": 223, "interleave": 1, "basis": "dual", "parity": 32,
               "randomize": "short"}
_VARIANTS: list[tuple[str, dict[str, Any]]] = [
    ("ax100", {"randomize": "none"}), ("ax100", {"marker": "1acffc1d"}),
    ("astrocast", {"precoding": "none"})]


class Proof(NamedTuple):
    link: Link
    frames: list[Frame]  # the good ones
    doubts: tuple[str, ...] = ()  # hints on what the signal cannot tell

    @property
    def weight(self) -> float:
        """Noise passes a CRC with no sync word now and then, and steady values are a codeword."""
        return sum(0.5 if frame.stage == "crc" and not self.link.marker else 1
                   for frame in self.frames if len(set(frame.data)) > 1)


def changed(link: Link, options: dict[str, Any]) -> Iterator[Link]:
    """The link with these options, if it can have them."""
    try:
        yield link._changed(**options) if options else link
    except BadValueError:
        return


def decoded(link: Link, values: Any, hard: bool = False, **options: Any) -> Proof:
    receiver = Receiver(link, "hard" if hard else "auto", effort=None if hard else "low",
                        max_load=_SECONDS_A_VALUE * link.values_per_second, **options)
    return Proof(link, [frame for frame in receiver.feed(values) + receiver.finish() if frame.ok])


@cache
def _on_air(digits: str, precoding: str | None, code: str | None,
            puncturing: str | None) -> list[Bytes]:
    """The channel bits of a sync word, at each phase of the puncturing, but for their sign."""
    word = np.unpackbits(np.frombuffer(bytes.fromhex(digits[:16].ljust(16, "0")), np.uint8))
    period, count = int(puncturing[0]) if puncturing else 1, min(4 * len(digits), 64)
    sent = Link("ccsds", randomize=False, frame_size=64, precoding=precoding, convolutional=code,
                puncturing=puncturing).transmit([np.packbits(np.resize(np.r_[word, 0, 0, 0], 512))])

    def place(step: int) -> int:
        return step + -(-step // period) * bool(code)

    return [sent[place(at + 6 * bool(code)):place(at + count)]
            for at in range(32, 32 + period * _SPACING, _SPACING)]


@cache
def _words(link: Link) -> list[tuple[Bytes, bool]]:
    """Each sync word, and whether it is that which lies behind the G3RUH scrambler."""
    texts, scrambled = link._texts, "g3ruh" in link._texts
    digits = [link.marker] if link.marker else [texts[key] for key in texts if "tag" in key]
    # Plain AX.25 has only its flags.
    digits += ["7e" * 4] * (texts.get("wrapping") == "hdlc")
    code = None if "coverage" in texts else link.convolutional
    words = [(word, scrambled) for each in digits
             for word in _on_air(each, link.precoding, code, link.puncturing)]
    if scrambled and link.marker:  # some scramblers start anew with each frame
        words.append((link.transmit([bytes(link.max_payload)])[:len(words[0][0])], False))
    return words


@cache
def _nats(length: int) -> Floats:
    """Against chance, for each count of wrong bits in a word of either sign."""
    ways = np.cumsum([float(math.comb(length, wrong)) for wrong in range(length + 1)])
    return np.asarray((length - 1) * math.log(2) - np.log(ways), np.float32)


class SyncSearch:
    """Slices soft values once for all links, and matches a word that links share only once."""

    def __init__(self, soft: Floats) -> None:
        bits = np.pad(soft > 0, (17, 0)).view(np.uint8)
        views = (bits[17:], bits[17:] ^ bits[5:-12] ^ bits[:-17])
        self._views = [(view, view ^ 1) for view in views]
        self._wrong = cache(self._count_wrong)

    def _count_wrong(self, word: bytes, scrambled: bool, stride: int) -> Bytes:
        views = self._views[scrambled]
        wrong = np.zeros(max(len(views[0]) - stride * len(word), 0), np.uint8)
        for at, bit in enumerate(word):
            wrong += views[bit][at * stride:at * stride + len(wrong)]
        return np.asarray(np.minimum(wrong, len(word) - wrong))

    def matches(self, link: Link) -> dict[int, float]:
        """Where the link's sync words lie, and the nats by which each beats noise."""
        found, words = {}, _words(link)
        for word, scrambled in words:
            if link.modulation == "bpsk":
                stride = _STRIDES.get(link._texts.get("channel_interleaver", ""), 1)
                wrong, ways = self._wrong(word.tobytes(), scrambled, stride), 1
            else:  # each rail has its own sign, and either may lead
                first, second = (self._wrong(word[i::2].tobytes(), scrambled, 2) for i in (0, 1))
                count, ways = max(len(first) - 6, 0), 8
                wrong = first[3:3 + count] + np.minimum.reduce(
                    [second[lag:lag + count] for lag in (0, 2, 4, 6)])
            nats = _nats(len(word)) - math.log(ways * len(words) * max(len(wrong), 1))
            # A word that is nearly a steady value must be there in full, and proves nothing.
            is_mixed = 0.2 < word.mean() < 0.8
            allowed = np.count_nonzero(nats[1:] > _LIKELY) * is_mixed
            places = np.flatnonzero(wrong <= allowed)
            # Equal matches that are closer than any frames come from a tone or a preamble.
            gaps, steps = np.diff(places), np.diff(wrong[places].astype(int))
            is_close = np.pad((gaps > 8) & (gaps < _CLOSEST) & (abs(steps) < 3) & is_mixed, 1)
            places = places[~(is_close[1:] | is_close[:-1])[:len(places)]]
            for at in places[:_MOST_MATCHES].tolist():
                found[at] = float(nats[wrong[at]]) * is_mixed
        return found


@cache
def _known(modulation: str) -> tuple[list[Link], list[Link]]:
    """The built-in links, and the ways in which CCSDS can send its sync word."""
    usual = [*map(Link, links()), *(Link(name, **more) for name, more in _VARIANTS)]
    # QPSK's rotations hide a convention's signs, as puncturing does, and its swaps the order.
    codes: list[dict[str, Any]] = [{}, *(
        {"convolutional": name} for name in KEYS["convolutional"].choices[1:]
        if modulation == "bpsk" or name == "CCSDS")]
    codes += ({"convolutional": name, "puncturing": rate} for name in ("CCSDS", "NASA-DSN")
              for rate in KEYS["puncturing"].choices[1:])
    keying = {"modulation": modulation} if modulation != "bpsk" else {}
    precodings: list[dict[str, Any]] = [{}, {"precoding": "differential"}]
    return ([link for link in usual if link.modulation == modulation],
            [Link("ccsds", **keying, **code, **precoding) for code in codes
             for precoding in precodings])


def _outer_layers(inner: Link, soft: Floats, places: list[int]) -> list[Link]:
    """CCSDS's codes that decode. Their size is the sync words' spacing, a usual one, or any."""
    values_a_byte = 8 * 223 / 255 / inner.rate()
    gaps = Counter(round(gap / values_a_byte) - 4 for gap in np.diff(places).tolist())
    likely = [*((size, depth) for size, _ in gaps.most_common(2) for depth in _DEPTHS),
              *((255 * depth, depth) for depth in _DEPTHS)]
    start = max(places[0] - 256, 0) // 2 * 2
    any_size = [(size, 1) for size in range(254, 32, -1)]
    # A codeword with 32 parity bytes is one with 16 too, so the stronger code goes first.
    for shapes, hard, parity, randomize in (
            *itertools.product([likely], (True, False), [32], ("short", "none")),
            *itertools.product([likely], [True], (32, 16), ("long", "short", "none")),
            *itertools.product([any_size], [True], [32], ("short", "none"))):
        found = []
        for (size, depth), basis in itertools.product(dict.fromkeys(shapes), _BASES):
            if size % depth == 0 and parity < size // depth <= 255:
                options = {"frame_size": size - parity * depth, "interleave": depth, "basis": basis,
                           "parity": parity, "randomize": randomize}
                link = inner._changed(**{key: value for key, value in options.items()
                                         if value != _USUAL_CODE[key]})
                few = soft[start:start + int(3 * values_a_byte * (size + 4)) + 512]
                found += [link] * bool(decoded(link, few, hard).frames)
        if found:
            return found
    return []


def _packed_size(proof: Proof) -> float:
    data = b"".join(frame.data for frame in proof.frames)
    return len(zlib.compress(data)) / len(data)


def best_of(candidates: Iterable[Link], decode: Callable[[Link], Proof],
            baud: float = 0) -> Proof | None:
    """The link with the most frames; of equals, one whose baud rate this is, or the first."""
    proofs = [proof for proof in map(decode, candidates) if proof.weight >= 1]
    if not proofs:
        return None
    best = max(proofs, key=lambda proof: (
        proof.weight, sum(len(frame.data) for frame in proof.frames), proof.link.baud == baud))
    payloads = [frame.data for frame in best.frames]
    alike = {proof.link.name for proof in proofs
             if [frame.data for frame in proof.frames] == payloads} - {best.link.name}
    doubts = [f"[same-frames] the signal cannot tell it from {', '.join(sorted(alike))}, whose "
              "frames are the same"] * bool(alike)
    # The short CCSDS randomiser is a codeword of full length, so parity cannot show it.
    for link in changed(best.link, {"randomize": not best.link.randomize}):
        other = decode(link)
        if 2 * len(other.frames) > len(best.frames) and other.frames[0].data not in payloads:
            is_clear = abs(_packed_size(other) - _packed_size(best)) > 0.03
            best = min(best, other, key=_packed_size) if is_clear else best
            doubts.append(
                "[randomiser] the signal cannot tell by its parity whether the randomiser is on; "
                f"this is the {'choice that gives regular data' if is_clear else 'usual choice'}, "
                f"and --randomize {'none' if best.link.randomize else 'short'} is the other")
    return best._replace(doubts=tuple(doubts))


def is_delayed(link: Link) -> bool:
    return link._texts.get("channel_interleaver") == "meteor"


def _has_long_interleaver(soft: Floats) -> bool:
    """Meteor's puts 8 fixed values before every 72, so that a tenth of them repeat at 80."""
    signs = np.sign(np.nan_to_num(soft))
    at_78, at_80 = (float(signs[lag:] @ signs[:-lag]) for lag in (78, 80))
    return at_80 - at_78 > 6 * math.sqrt(2 * len(soft))


def find_link(soft: Floats, modulations: Iterable[str], own: Iterable[Link], given: dict[str, Any],
              baud: float = 0) -> tuple[Proof | None, dict[Link, float]]:
    """The link that decodes best, and the nats of those whose sync words seem there.

    `own` are links to try beside the built-in ones, and each link gets the `given` options.
    """
    search = SyncSearch(soft)
    usual, inner = ([link for modulation in modulations for base in _known(modulation)[kind]
                     for link in changed(base, given)] for kind in (0, 1))
    usual = list(dict.fromkeys([*own, *usual]))
    seen = {link: search.matches(link) for link in usual + inner}
    # Noise has a few matches of a nat or two, which must not add up.
    nats = {link: sum(max(value - 2, 0) for value in seen[link].values()) for link in seen}
    hidden = [link for link in usual
              if link._is_transport or is_delayed(link) and _has_long_interleaver(soft)]

    def decode(link: Link) -> Proof:
        return decoded(link, soft)

    proof = best_of([link for link in usual if seen[link] or link in hidden], decode, baud)
    for link in sorted(inner, key=lambda link: -nats[link])[:3]:
        if not proof and nats[link] > max(_SURE, max(nats.values()) / 2):
            places = sorted(at for at, value in seen[link].items() if value > 0)
            proof = best_of((made for outer in _outer_layers(link, soft, places)
                             for made in changed(outer, given)), decode)
    # A sync word of 24 bits cannot give as much, and one behind a long interleaver gives none.
    return proof, {link: nats[link] for link in sorted(nats, key=lambda link: -nats[link])
                   if nats[link] > _SURE - 3 * (len(link.marker or "") == 6)
                   or link in hidden and link.marker}
