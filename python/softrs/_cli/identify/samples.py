# SPDX-License-Identifier: GPL-3.0-or-later
"""Going through a recording, and demodulating its likeliest clocks until one gives frames."""

from __future__ import annotations

import itertools
import math
from functools import cache
from typing import Any, Iterator, NamedTuple, Sequence

import numpy as np

from ... import _softrs
from ..._decoder import decoder_options
from ..._link import Link
from ..._link_settings import KEYS
from ..._samples import sample_format
from ..._softrs import BadValueError
from .clocks import Clock, find_clocks
from .links import LONGEST_DELAY, Proof, best_of, decoded, is_delayed
from .search import SIGNAL_KEYS, Finding, Search
from .tape import KEPT, Array, Tape

_USUAL_BAUDS = [*(300 << i for i in range(8)), *(1250 << i for i in range(5)), 400, 12500,
                *(Link(name).baud or 0 for name in _softrs.links())]
_WINDOW_SECONDS = 10  # of samples that are searched at a time, within these counts of them:
_SMALLEST_WINDOW, _LARGEST_WINDOW = 1 << 16, 1 << 21
_NEAR, _FAR = 6000, 50_000  # symbols to each side of a line: for AO-40's frame, and CCSDS's longest
_REACH_HERTZ = 11_000  # or 0.09 baud rates, within which a receiver finds the carrier itself
_LOWEST_CARRIER = 0.3  # baud rates: a lower carrier in audio is really an FM receiver's baseband
_MANCHESTER_BEACON = ("dbpsk", 400)  # of AO-40 and QO-100
# The noise that tells two waveforms apart: its first Es/N0, and the growth of its amplitude.
_FIRST_ESN0, _NOISE_STEP = 16, 1.25
# A guess's rank is the logarithm of its clock's nats, which noise seldom takes to _PLAIN_RANK.
_PLAIN_RANK = 3.4
_USUAL = 1.0  # rank gained by a usual baud rate, and by usual tones
_HARMONIC = 1.5  # rank lost by a multiple of a stronger clock
_FAILED = 1.5  # rank lost for each e-fold of the times that the same guess has failed
_NEXT_WAVEFORM = 0.4  # rank lost by each less likely waveform
_RARE = 4  # waveforms by which Manchester coding, and QPSK in audio, are put back
# Guesses that are tried: plain ones after each window, any after every sixth, and any at the end.
_PLAIN_TRIES, _FAINT_TRIES, _LAST_TRIES = 8, 4, 24


class _Guess(NamedTuple):
    rank: float
    at: int  # samples
    signal: dict[str, Any]  # a link's options
    carrier: float  # hertz; 0 in FM audio
    frequency: float  # for a receiver

    @property
    def key(self) -> tuple[Any, ...]:
        """Guesses that one demodulation would serve share it."""
        baud, get = self.signal["baud"], self.signal.get
        return (round(200 * math.log(baud)), round(self.carrier / baud / 2), get("waveform"),
                round(sum(get("tones", ())) / baud), get("modulation"), get("manchester"))


@cache
def _usual_tones(baud: int) -> list[list[float]]:
    return [list(Link("ax100", baud=baud, tone_plan=plan)._tones)
            for plan in KEYS["tone_plan"].choices]


def _tones(clock: Clock, baud: int) -> list[float]:
    """A usual pair if one is near, and else those that were heard."""
    high, low = clock.tones
    off, usual = min((max(abs(high - a), abs(low - b)), [a, b]) for a, b in _usual_tones(baud))
    return usual if off < 0.12 * clock.baud + 0.1 * (high - low) else [round(high), round(low)]


def _signals(clock: Clock, given: dict[str, Any], known: Array,
             is_iq: bool) -> Iterator[tuple[float, dict[str, Any]]]:
    """The signals that may have this clock, and what each adds to its rank."""
    # Manchester coding has lines at the rate of its halves, and of its symbols.
    for (turn, form), (halves, manchester) in itertools.product(
            enumerate(clock.waveforms), ((1, False), (2, True), (1, True))):
        baud = int(known[abs(known - clock.baud / halves).argmin()])
        slack = 0.01 if "baud" in given else 4e-4 if form == "oqpsk" else 2.5e-3
        is_usual, has_rails = abs(baud * halves / clock.baud - 1) < slack, "qpsk" in form
        signal: dict[str, Any] = {"waveform": "psk" if has_rails else form,
                                  "baud": baud if is_usual else round(clock.baud / halves),
                                  **({"modulation": form} if has_rails else {}),
                                  **({"manchester": True} if manchester else {})}
        if form == "afsk":
            signal["tones"] = given.get("tones") or _tones(clock, signal["baud"])
        said = {"modulation": "bpsk", "manchester": False, **signal}
        if all(given.get(key, value) == value for key, value in said.items()) and (
                is_iq or form == "fsk" or clock.carrier > _LOWEST_CARRIER * clock.baud):
            is_rare = manchester and (form, signal["baud"]) != _MANCHESTER_BEACON
            turn += _RARE * (is_rare * (3 - halves) + (has_rails and not is_iq))
            usual = is_usual + (form == "afsk" and signal["tones"] in _usual_tones(signal["baud"]))
            yield _USUAL * usual - _NEXT_WAVEFORM * turn, {**signal, **given}


def _guesses(search: Search, window: Array, rate: float, start: int) -> Iterator[_Guess]:
    baud, is_iq = search.given.get("baud"), np.iscomplexobj(window)
    known = np.array([baud] if baud else _USUAL_BAUDS)
    clocks = find_clocks(window, rate, np.array([baud, 2 * baud]) if baud else known)
    for clock in clocks:
        frequency = search.frequency or 0
        if is_iq and abs(clock.carrier - frequency) > max(_REACH_HERTZ, 0.09 * clock.baud):
            if search.frequency is not None:
                continue
            frequency = round(clock.carrier, -2)
        multiples = [clock.baud / other.baud for other in clocks
                     if other.nats > max(35, clock.nats / 8) and other.waveforms != ("oqpsk",)]
        is_harmonic = any(1.5 < n < 12.5 and abs(n / round(n) - 1) < 2e-3 for n in multiples)
        for bonus, signal in _signals(clock, search.given, known, is_iq):
            guess = _Guess(math.log(clock.nats) + bonus - _HARMONIC * is_harmonic,
                           start + int(clock.time * rate), signal,
                           clock.carrier * (is_iq or "psk" in signal["waveform"]), frequency)
            yield guess._replace(rank=guess.rank - _FAILED * math.log1p(search.tried[guess.key]))


class _Excerpt:
    """The samples around a guess."""

    def __init__(self, guess: _Guess, tape: Tape, rate: float, symbols: int) -> None:
        half = int(min(symbols * rate / guess.signal["baud"], KEPT // 3))
        start = max(guess.at - half, tape.start)
        self._guess, self._rate, self._samples = guess, rate, tape.cut(start, start + 2 * half)
        self.input = "iq" if np.iscomplexobj(self._samples) else "audio"

    def soft_values(self) -> Array:
        def demodulated(samples: Array, input: str, **other: Any) -> Array:
            signal = {key: value for key, value in self._guess.signal.items() if key in SIGNAL_KEYS}
            link = Link("ccsds", **{"index": 0.5, "randomize": False, **signal, **other})
            return _softrs.demodulate(
                link, sample_format(link, input, self._rate, self._guess.carrier),
                decoder_options("hard", {}), samples.view(np.float32))

        soft = demodulated(self._samples, self.input)
        if (self.input, self._guess.signal["waveform"]) == ("audio", "fsk"):
            # Audio that has lost the signal's phase still has two levels, as BPSK at 0 Hz does.
            soft = np.r_[soft, demodulated(self._samples + np.complex64(0), "iq", waveform="psk")]
        elif self._guess.signal["waveform"] == "fsk":  # the tuner finds scrambled data otherwise
            soft = np.r_[soft, demodulated(self._samples, "iq", randomize=True)]
        return soft

    def _decoded(self, name: str, options: dict[str, Any], noise: Any = 0) -> Proof:
        try:
            proof = decoded(Link(name, **options), self._samples + noise, input=self.input,
                            sample_rate=self._rate, frequency=self._guess.frequency)
        except BadValueError:  # the link cannot be sent so
            return Proof(Link("ccsds"), [])
        # PSK in audio with next to no carrier is FSK from an FM receiver.
        lowest = _LOWEST_CARRIER * options["baud"] * (self.input == "audio" and proof.link._is_psk)
        return proof._replace(frames=[frame for frame in proof.frames if abs(
            self._guess.frequency + (frame.frequency_offset or 0)) >= lowest])

    def decode(self, link: Link) -> Proof:
        signal = self._guess.signal
        usual = {"modulation": link.modulation, "tones": list(link._changed(
            baud=signal["baud"])._tones)}
        return self._decoded(link.name, {**link.options, **{
            key: value for key, value in signal.items() if usual.get(key) != value}})

    def _rivals(self, link: Link, own: str) -> Iterator[dict[str, Any]]:
        """Strong FSK decodes as DBPSK, and the reverse; and FM audio can pass for any waveform."""
        options = {key: value for key, value in link.options.items()
                   if key not in ("tones", "manchester")}
        keyed, halves = "fsk" if self.input == "iq" else "afsk", link._is_manchester
        forms = [("dbpsk", False), ("dbpsk", True), (keyed, halves), ("fsk", halves),
                 (own or keyed, False)]
        if link.waveform == "psk":
            forms = forms[3:]
            if link.precoding and not link.convolutional:
                yield {**options, "waveform": keyed, "precoding": "none"}
        for waveform, manchester in dict.fromkeys(forms):
            if (waveform, manchester) != (link.waveform, halves):
                yield {**options, "waveform": waveform, **({"manchester": True} if manchester
                                                           else {})}

    def best_waveform(self, proof: Proof) -> Proof:
        """Of two that decode, the true one lasts longer as noise is added.

        A wrong detector can come close, so the less usual waveform must last a step longer.
        """
        link, values = proof.link, np.nan_to_num(self._samples.view(np.float32), posinf=0, neginf=0)
        # IL2P is sent in every waveform.
        own = Link(link.name).waveform if link.name in _softrs.links().keys() - {"il2p"} else ""
        for options in self._rivals(link, own):
            noisy = proofs = sorted([proof, self._decoded(link.name, options)], key=lambda each: (
                each.link._is_manchester, "tones" in each.link.options, each.link.waveform != own,
                not each.link._is_psk))
            level = float(values.std()) * (self._rate / (link.baud or 1) / _FIRST_ESN0) ** 0.5
            while 0 < noisy[0].weight == noisy[1].weight:
                noise = np.random.default_rng(0).standard_normal(len(values), np.float32)
                noisy = [self._decoded(link.name, each.link.options, noise.view(
                    self._samples.dtype) * (level * _NOISE_STEP ** i))
                    for i, each in enumerate(proofs)]
                level *= _NOISE_STEP
            proof = proofs[noisy[1].weight > noisy[0].weight]
        return proof


def _prove(search: Search, guess: _Guess, tape: Tape, rate: float,
           links: Sequence[Link] = ()) -> Finding | None:
    """Decodes the links whose sync words show in the soft values, or else `links`.

    A second, longer look is taken if sync words are there but their frames may be cut off.
    """
    signal, symbols = guess.signal, int(np.clip(guess.signal["baud"], _NEAR, _FAR))
    for _ in range(2):
        excerpt = _Excerpt(guess, tape, rate, symbols)
        found, sure = search.find_link(excerpt.soft_values(), signal.get("modulation", "bpsk"),
                                       baud=signal["baud"])
        proof = excerpt.decode(found.link) if found else best_of(links or list(sure)[:2],
                                                                 excerpt.decode)
        if proof and proof.weight >= 1:
            # Nothing else passes for plain FSK in audio.
            is_sure = "waveform" in search.given or (excerpt.input, signal["waveform"]) == (
                "audio", "fsk") and "manchester" not in signal
            better = proof if is_sure else excerpt.best_waveform(proof)
            return Finding(better._replace(doubts=(found or proof).doubts),
                           guess.frequency or search.frequency)
        if not sure:
            break
        symbols = LONGEST_DELAY // 3 if any(map(is_delayed, sure)) else _FAR
    search.note_sync_words(sure, signal)
    return None


def in_samples(search: Search, tape: Tape, rate: float) -> Finding | None:
    waiting: dict[tuple[Any, ...], _Guess] = {}
    wide_fsk: list[_Guess] = []

    def try_best(count: int, least: float = -math.inf) -> Finding | None:
        for guess in sorted(waiting.values(), key=lambda guess: -guess.rank):
            if not count or guess.rank < least:
                break
            try:
                if found := _prove(search, waiting.pop(guess.key), tape, rate):
                    return found
            except BadValueError:  # no demodulator takes this guess
                continue
            search.tried[guess.key] += 1
            search.has_signal |= guess.rank >= _PLAIN_RANK
            if guess.rank >= _PLAIN_RANK and guess.carrier and guess.signal["waveform"] == "fsk":
                wide_fsk.append(guess)
            count -= 1
        return None

    def try_again() -> Finding | None:
        """Soft values are one chain's, and wide FSK in IQ may decode only in another."""
        best = max(wide_fsk, key=lambda guess: guess.rank, default=None)
        wide_fsk.clear()
        return best and _prove(search, best, tape, rate, [*search.own, *(
            link for link in map(Link, _softrs.links()) if link.modulation == "bpsk")])

    size = int(np.clip(_WINDOW_SECONDS * rate, _SMALLEST_WINDOW, _LARGEST_WINDOW))
    for turn, (at, window) in enumerate(tape.windows(size), 1):
        waiting = {key: guess for key, guess in waiting.items() if guess.at >= tape.start}
        for guess in _guesses(search, window, rate, at):
            if guess.rank >= waiting.get(guess.key, guess).rank:
                waiting[guess.key] = guess
        if found := try_best(_PLAIN_TRIES, _PLAIN_RANK) or (
                try_again() or try_best(_FAINT_TRIES) if turn % 6 == 0 else None):
            return found
    return try_again() or try_best(_LAST_TRIES)
