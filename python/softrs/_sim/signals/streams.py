# SPDX-License-Identifier: GPL-3.0-or-later
"""A chunk of a link's measurement: a stream through its real receiver."""

from __future__ import annotations

import bisect
import math
import time
from typing import Any, Iterable, Iterator, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ... import _softrs
from ..._arrays import Bytes
from ..._link import Link
from ..._receiver import Frame, Receiver
from ..._softrs import BadValueError
from ..chunks import Chunk, Outcome
from ..counts import Counts
from ..halting import stopped_by
from ..settings import DecoderSpec, Traffic
from .channels import PLAIN, SAMPLE_CHANNELS, gives_llrs, through

# Frames that are sent but not counted, so that the counted ones lie within a continuous stream.
_FRAMES_BEFORE, _FRAMES_AFTER = 2, 1
# From this length, random payloads never repeat, so their content tells which frame they are.
UNIQUE_BYTES = 8
_MPEG_SYNC = b"\x47"
_PAYLOAD_TRIES = 10_000  # refused in a row, after which the link is taken to carry none
_PAYLOADS_A_DRAW = 256  # from the random generator


class Heard(NamedTuple):
    """As much of a Frame as is counted."""

    ok: bool
    data: bytes
    offset: int = 0


def wrong_bits(a: bytes, b: bytes) -> int:
    return (int.from_bytes(a, "big") ^ int.from_bytes(b, "big")).bit_count()


def _random_payloads(size: int, rng: np.random.Generator) -> Iterator[bytes]:
    stride = -(-size // 4) * 4  # the generator makes four bytes at a time
    while True:
        data = rng.bytes(stride * _PAYLOADS_A_DRAW)
        yield from (data[at:at + size] for at in range(0, len(data), stride))


def random_traffic(traffic: Traffic, count: int,
                   rng: np.random.Generator) -> tuple[list[bytes], list[int], Bytes]:
    """Random payloads, where each one's frame starts, and the channel bits."""
    transmitter = _softrs.Transmitter(traffic.link)
    payloads: list[bytes] = []
    pieces, refusals = [], 0
    source = _random_payloads(traffic.payload_bytes, rng)
    while len(payloads) < count:
        payload = next(source)
        if traffic.link._is_transport:
            payload = _MPEG_SYNC + payload[1:]
        try:
            pieces.append(transmitter.send(payload))
        except BadValueError:  # some links cannot carry every payload
            refusals += 1
            if refusals == _PAYLOAD_TRIES:
                raise
        else:
            payloads.append(payload)
            refusals = 0
    starts = np.cumsum([0, *map(len, pieces[:-1])]).tolist()
    return payloads, starts, np.concatenate([*pieces, transmitter.finish()])


def count_errors(payloads: Sequence[bytes], starts: Sequence[int], frames: Iterable[Frame | Heard],
                 counted: range) -> Counts:
    """A sent frame is an error unless it came out once, right, with no wrong frame at its place.

    One that the receiver did not report at its full length has half of its bits wrong.
    """
    size = len(payloads[0])
    by_content = {p: index for index, p in enumerate(payloads)} if size >= UNIQUE_BYTES else {}
    middles = [(a + b) / 2 for a, b in zip(starts, starts[1:])]
    right, wrong, bit_errors = set(), set(), {}
    for frame in frames:
        index = by_content.get(frame.data, bisect.bisect(middles, frame.offset))
        if frame.ok and frame.data == payloads[index] and index not in right:
            right.add(index)
            continue
        if frame.ok:
            wrong.add(index)
        if len(frame.data) == size:
            bit_errors[index] = wrong_bits(frame.data, payloads[index])
    lost = [index for index in counted if index in wrong or index not in right]
    return Counts(len(counted), len(lost), len(wrong.intersection(counted)),
                  sum(bit_errors.get(index, 4 * size) for index in lost))


def _received(link: Link, spec: DecoderSpec, stream: ArrayLike, **kind: Any) -> list[Frame]:
    receiver = Receiver(link, spec.algorithm, max_load=None, **kind, **spec.options)
    with stopped_by(receiver._finder.interrupt):
        return receiver.feed(stream) + receiver.finish()


def _from_samples(chunk: Chunk, link: Link, starts: list[int], bits: Bytes, snr: float,
                  rng: np.random.Generator) -> Iterator[tuple[list[int], list[Frame]]]:
    """Each decoder's frames, and where its offsets put those sent. "hard" is all classic."""
    from . import classic, passes

    samples, places = passes.record(link, chunk.channel, starts, bits, snr, rng)
    rate = passes.sample_rate_for(link)
    frequency = passes.audio_carrier(link) if chunk.channel == "audio" else 0
    for spec in chunk.decoders:
        if spec.algorithm == "hard":
            soft = classic.demodulate(link, chunk.channel, rate, frequency, samples)
            yield ([int(place * link.values_per_second / rate) for place in places],
                   _received(link, spec, soft))
        else:
            yield places, _received(link, spec, samples, input=chunk.channel, sample_rate=rate,
                                    frequency=frequency)


def run_link(chunk: Chunk, traffic: Traffic) -> Outcome:
    start = time.perf_counter()
    message_rng, noise_rng, _ = map(np.random.default_rng, chunk.seeds())
    counted = range(_FRAMES_BEFORE, _FRAMES_BEFORE + chunk.frames)
    payloads, starts, bits = random_traffic(traffic, counted.stop + _FRAMES_AFTER, message_rng)
    snr = math.pow(10, chunk.ebn0_db / 10) * traffic.rate
    if chunk.channel in SAMPLE_CHANNELS:
        heard = _from_samples(chunk, traffic.link, starts, bits, snr, noise_rng)
    else:
        soft = through(chunk.channel, bits, snr, noise_rng,
                       traffic.with_modulation(chunk.channel_options)
                       if gives_llrs(chunk.channel, chunk.channel_options) else PLAIN)
        heard = ((starts, _received(traffic.link, spec, soft)) for spec in chunk.decoders)
    counts = [count_errors(payloads, places, frames, counted) for places, frames in heard]
    return counts, time.perf_counter() - start
