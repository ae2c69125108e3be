# SPDX-License-Identifier: GPL-3.0-or-later
"""The half of RS BER Curve that sends payloads down a link, and counts those that come back.

A lost frame sends no message, and no clock can tell it from a slow one. So a frame is counted when
a later one has come out, or when the receivers have read well past it.
"""

from __future__ import annotations

import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Iterator, Sequence

import numpy as np
import pmt
from gnuradio import gr

from .. import _softrs
from .._sim.counts import Counts
from .._sim.settings import Traffic
from .._sim.signals.streams import Heard, count_errors, random_traffic, wrong_bits
from .._softrs import BadValueError
from .clock import Clock

_POLL_SECONDS = 0.01  # from one look at the framer to the next
_TICK_SECONDS = 0.1  # from one message on "tick" to the next
# A receiver can hold a frame until it has read so many more frames, and channel values. The values
# are over twice the delay of the slowest demodulator, QPSK's.
_HELD_FRAMES, _HELD_VALUES = 4, 1 << 17
# Twice as many payloads wait at the framer as it took since the last poll, within these bounds.
# Each one delays the next poll, so without the upper bound their number would run away.
_LEAST_WAITING, _MOST_WAITING = 8, 256
# Frames whose payloads are kept after they were counted, to know one that comes too late.
_KEPT_FRAMES = 4096
# A damaged frame has under this share of its bits wrong, and another payload has half.
_MOST_WRONG = 0.25
_PAYLOADS_A_DRAW = 64  # from the random generator

_OUT, _POLL, _TICK, _OK = map(pmt.intern, ("payloads", "poll", "tick", "rs_ok"))


@dataclass
class _Input:
    """Frames go by their number in the order sent."""

    name: str
    settled: int = 0  # the first frame that has not been counted
    next_place: int = 0
    heard: dict[int, list[Heard]] = field(default_factory=lambda: defaultdict(list))
    errors_left: int = 0
    frames_left: int = 0
    counts: Counts = field(default_factory=Counts)

    @property
    def is_open(self) -> bool:
        return self.errors_left > 0 and self.frames_left > 0


def _random_payloads(traffic: Traffic) -> Iterator[bytes]:
    """Each has been through a transmitter, which alone can tell that the link carries it."""
    rng = np.random.default_rng(0)
    while True:
        yield from random_traffic(traffic, _PAYLOADS_A_DRAW, rng)[0]


def _tell_to_end(block: Any) -> None:
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class LinkCounter(gr.basic_block):
    """Its methods and its port "tick" are point_counter's. `clock` must feed its port "poll"."""

    def __init__(self, traffic: Traffic, inputs: int) -> None:
        super().__init__("softrs_link_counter", None, None)
        self.clock = Clock(_POLL_SECONDS)
        # As GRC names them.
        self.ports = [f"decoded{number if inputs > 1 else ''}" for number in range(inputs)]
        self._traffic, self._unsent = traffic, _random_payloads(traffic)
        _, starts, bits = random_traffic(traffic, 2, np.random.default_rng(0))
        # What follows the first frame includes all that an interleaver holds back.
        self._held = _HELD_FRAMES + (_HELD_VALUES + len(bits)) // starts[1]
        self._lock = threading.RLock()
        self._inputs = [_Input(port) for port in self.ports]
        self._probe: _softrs.link_probe | None = None
        self._decoders: list[dict[str, Any] | None] = [None] * inputs
        self._reported = self._decoders
        self._amplitudes: list[float] = []
        self._payloads: dict[int, bytes] = {}
        self._numbers: dict[bytes, int] = {}
        self._sent = self._framed = 0
        self._first: int | None = None  # the point's first frame, once the old noise has passed
        self._framed_at_drain: int | None = None
        self._next_tick, self._fault, self._ended = 0.0, "", False
        for port in (_OUT, _TICK):
            self.message_port_register_out(port)
        self.message_port_register_in(_POLL)
        self.set_msg_handler(_POLL, self._on_poll)
        for source in self._inputs:
            # GNU Radio finds a handler by its name.
            handler: Any = partial(self._on_frame, source)
            handler.__name__ = f"_on_{source.name}"
            setattr(self, handler.__name__, handler)
            self.message_port_register_in(pmt.intern(source.name))
            self.set_msg_handler(pmt.intern(source.name), handler)

    def begin_point(self, wanted: Sequence[tuple[int, int]]) -> None:
        with self._lock:
            self._first = self._framed_at_drain = None
            for source, limits in zip(self._inputs, wanted):
                source.errors_left, source.frames_left = limits

    def end_point(self, for_good: bool) -> None:
        with self._lock:
            self.begin_point([(0, 0)] * len(self._inputs))
            self._ended |= for_good

    def take_counts(self) -> tuple[list[tuple[int, int, int, int]], bool]:
        with self._lock:
            rows = []
            for source in self._inputs:
                c, source.counts = source.counts, Counts()
                rows.append((c.frames, c.frame_errors, c.undetected_errors, c.bit_errors))
            return rows, self._is_counting()

    def decoders(self) -> list[dict[str, Any] | None]:
        with self._lock:
            self._reported = self._decoders
            return self._reported

    def noise_amplitudes(self) -> list[float]:
        return self._amplitudes

    def ran_out(self) -> bool:
        return bool(self.finished()) and not self._ended

    def fault(self) -> str:
        return self._fault

    def stop(self) -> bool:
        with self._lock:
            self._probe = None
        if self.finished():
            _tell_to_end(self.clock.to_basic_block())
        return True

    def _is_counting(self) -> bool:
        return any(source.is_open for source in self._inputs)

    def _on_poll(self, _message: Any) -> None:
        with self._lock:
            was_counting = self._is_counting()
            try:
                if not self._fault:
                    self._poll()
            except ValueError as error:
                self._fault = str(error)
            if self._ended:
                self._end_flowgraph()
            if was_counting != self._is_counting() or time.monotonic() >= self._next_tick:
                self._next_tick = time.monotonic() + _TICK_SECONDS
                self.message_port_pub(_TICK, pmt.PMT_T)

    def _end_flowgraph(self) -> None:
        """From the framer on, or the deframers would wait for this block to take their frames."""
        _tell_to_end(self._probe.sender() if self._probe else self.clock.to_basic_block())

    def _poll(self) -> None:
        probe = self._probe = self._probe or _softrs.link_probe(self.to_basic_block(), str(_OUT),
                                                                self.ports)
        framer, self._decoders = probe.sender(), probe.decoders()
        before, self._framed = self._framed, framer.frames()
        if framer.dropped():
            raise BadValueError(f"RS Framer refused the payloads of {self._traffic.title}; give "
                                "both blocks the same link")
        if self._framed > self._sent:
            raise BadValueError("RS Framer has another source of payloads; disconnect that")
        if self._decoders != self._reported:
            self.end_point(False)
        if self._is_counting():
            self._follow(probe)
            waiting = min(max(2 * (self._framed - before), _LEAST_WAITING), _MOST_WAITING)
            while self._sent < self._framed + waiting:
                self._send()

    def _send(self) -> None:
        payload = self._payloads[self._sent] = next(self._unsent)
        self._numbers[payload] = self._sent
        self._sent += 1
        self.message_port_pub(_OUT, pmt.cons(pmt.make_dict(),
                                             pmt.init_u8vector(len(payload), list(payload))))

    def _follow(self, probe: _softrs.link_probe) -> None:
        """A point's first drain clears out the old noise. Each shows what has surely been read."""
        if self._framed_at_drain is not None:
            if not probe.is_drained():
                return
            if self._first is None:
                self._first, self._amplitudes = probe.sender().frames(), probe.noise_amplitudes()
            for source in self._inputs:
                port = pmt.intern(source.name)
                for _ in range(self.nmsgs(port)):
                    self._on_frame(source, self.delete_head_nowait(port))
                self._settle(source, self._framed_at_drain - self._held)
            needed = min(source.settled for source in self._inputs) - _KEPT_FRAMES
            for number in range(self._sent - len(self._payloads), needed):
                self._numbers.pop(self._payloads.pop(number), None)
        self._framed_at_drain = self._framed
        probe.begin_drain()

    def _on_frame(self, source: _Input, message: Any) -> None:
        with self._lock:
            if not (pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))):
                self._fault = f"{source.name} got {str(message):.40}, which is no PDU of bytes"
                return
            failed = pmt.is_dict(pmt.car(message)) and pmt.is_false(
                pmt.dict_ref(pmt.car(message), _OK, pmt.PMT_T))
            frame = Heard(not failed, bytes(pmt.u8vector_elements(pmt.cdr(message))))
            number = self._numbers.get(frame.data)
            if number is None:
                number = self._place_of(source, frame.data)
            elif frame.ok and number < source.settled:
                self._fault = (f"{source.name} got a frame after it had been counted; give each "
                               "deframer its own input, and join it to the framer by streams")
            elif frame.ok:
                self._settle(source, number)
            if number >= source.settled:
                source.heard[number].append(frame)
                source.next_place = number + 1

    def _place_of(self, source: _Input, data: bytes) -> int:
        """The payload that a damaged frame is like; or else the one that was due."""
        if len(data) == self._traffic.payload_bytes:
            for number in range(source.settled, self._sent):
                if wrong_bits(data, self._payloads[number]) < _MOST_WRONG * 8 * len(data):
                    return number
        return max(source.next_place, source.settled)

    def _settle(self, source: _Input, end: int) -> None:
        """Counts the frames before `end`, and stops at the very one that reaches a limit."""
        for number in range(source.settled, end):
            heard = source.heard.pop(number, [])
            if source.is_open and self._first is not None and number >= self._first:
                outcome = count_errors([self._payloads[number]], [0], heard, range(1))
                source.counts.add(outcome)
                source.errors_left -= outcome.frame_errors
                source.frames_left -= 1
        source.settled = max(source.settled, end)
