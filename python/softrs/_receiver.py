# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding and decoding the frames in a stream of soft values or samples held in NumPy arrays."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Iterator, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _softrs
from ._arrays import real_array, warn_of_unsigned
from ._decoder import decoder_options
from ._link import Link, as_link
from ._samples import INPUTS, as_floats, as_hertz, sample_format
from ._softrs import BadValueError

_STAGES = _softrs.stage_names()
_CHUNK = 1 << 21  # values converted at a time: many frames for each thread, in little memory


def outcome_of(stage: str) -> str:
    """One of "hard", if the classic receiver's steps were enough, "soft" and "failed"."""
    return {"hard": "hard", "crc": "hard", "failed": "failed"}.get(stage, "soft")


def status_text(status: dict[str, Any]) -> str:
    """What a status says of the samples and the signal, for a person."""
    parts = []
    if "level_db" in status:
        parts.append("silence" if status["level_db"] == -np.inf else
                     f"level {status['level_db']:.0f} dB")
    parts.append("signal" if status["has_signal"] else "no signal")
    if "frequency_offset" in status:
        parts[-1] += f" {round(status['frequency_offset']):+d} Hz off"
    if "ebn0_db" in status:
        parts.append(f"Eb/N0 {status['ebn0_db']:.1f} dB")
    return ", ".join(parts)


class Word(NamedTuple):
    """The result of one codeword of a frame."""

    ok: bool
    stage: str
    corrected: int

    def __bool__(self) -> bool:
        return self.ok


@lru_cache(maxsize=1024)
def _words(pairs: bytes) -> tuple[Word, ...]:
    return tuple(Word(stage != 0, _STAGES[stage], corrected)
                 for stage, corrected in zip(pairs[::2], pairs[1::2]))


@dataclass(slots=True)
class Frame:
    """A frame that a Receiver found. It is true if it decoded."""

    ok: bool
    data: bytes  # the payload; if the frame failed, its message as far as it decoded
    offset: int  # soft values, or samples, before its marker
    stage: str
    corrected: int
    rotation: int  # degrees that the signal was turned by
    swapped: bool  # I and Q were swapped
    lag: int  # symbols by which the second rail came late
    esn0_db: float
    coded: bytes = field(repr=False)  # marker, message and parity, without the randomiser
    _word_results: bytes = field(repr=False)
    reason: str | None = None  # why it failed
    # These are known only from samples.
    time: float | None = None  # seconds before its marker
    frequency_offset: float | None = None  # hertz by which it lay above the receiver's frequency
    ebn0_db: float | None = None

    @property
    def words(self) -> tuple[Word, ...]:
        return _words(self._word_results)

    @property
    def inverted(self) -> bool:
        return self.rotation >= 180

    def __bool__(self) -> bool:
        return self.ok


def _as_soft(soft: ArrayLike) -> Iterator[np.ndarray[Any, Any]]:
    """In pieces that the core takes. Wide floats stay wide, as their range may be needed."""
    array = real_array("soft", soft).reshape(-1)
    warn_of_unsigned(array, stacklevel=3)
    is_wide = array.dtype.kind == "f" and array.dtype.itemsize > 4
    kind = array.dtype.newbyteorder("=") if is_wide else np.dtype(np.float32)
    if array.dtype == np.float32 and array.flags.c_contiguous:
        yield array
    else:
        for at in range(0, array.size, _CHUNK):
            yield np.ascontiguousarray(array[at:at + _CHUNK], kind)


def _for_samples(given: str) -> ValueError:
    return BadValueError(f"{given} is for samples; pass input = 'iq' or 'audio' too")


class Receiver:
    """Finds and decodes a link's frames in a stream, without the GIL.

    The input is "soft" values, "iq" samples, or the "audio" of an FM receiver, or for PSK of an SSB
    one. Samples need their sample_rate, and the signal must lie within search_range of
    `frequency`, in hertz; a range of 0 is the widest.

    Other options are the Decoder's. max_load bounds the seconds of searching for each second of
    signal. `hints` lists its advice so far, on settings that look wrong and frames that were lost;
    each starts with an identifier, such as [frame-size].
    """

    def __init__(self, link: Link | str, algorithm: str = "auto", *, input: str = "soft",
                 sample_rate: float | None = None, frequency: float = 0, search_range: float = 0,
                 threads: int = 1, max_load: float | None = None, **options: Any) -> None:
        self._link, self._input = as_link(link), input
        settings = decoder_options(algorithm, options), threads, max_load or 0
        if input not in INPUTS:
            raise BadValueError(f"input = {input!r} is unknown; use soft, iq or audio")
        if input != "soft":
            samples = sample_format(self._link, input, sample_rate, frequency)
            self._finder = _softrs.FrameFinder(self._link, samples, *settings)
        elif sample_rate is not None:
            raise _for_samples(f"sample_rate = {sample_rate}")
        else:
            self._finder = _softrs.FrameFinder(self._link, *settings)
        self._lock = threading.Lock()
        self._tuning = {"frequency": 0.0, "search_range": 0.0}
        self._counts = {"decoded": 0, "failed": 0}
        for name, hz in (("frequency", frequency), ("search_range", search_range)):
            if hz:
                self._tune(name, hz)
        self.hints: list[str] = list(iter(self._finder.hint, None))

    def feed(self, soft: ArrayLike) -> list[Frame]:
        """Takes the next values or samples. Returns the frames that came of it, failed or not."""
        with self._lock:
            for piece in _as_soft(soft) if self._input == "soft" else as_floats(soft, self._input):
                self._finder.feed(piece)
            return self._take()

    def finish(self) -> list[Frame]:
        """Ends the stream, and returns the frames that waited. Later values start a new one."""
        with self._lock:
            self._finder.finish()
            return self._take()

    def _take(self) -> list[Frame]:
        self.hints.extend(iter(self._finder.hint, None))
        frames = [Frame(*fields) for fields in self._finder.take()]
        for frame in frames:
            self._counts["decoded" if frame.ok else "failed"] += 1
        return frames

    def _tune(self, name: str, hz: float) -> None:
        if self._input == "soft":
            raise _for_samples(f"{name} = {hz}")
        with self._lock:
            tuning = {**self._tuning, name: as_hertz(name, hz)}
            self._finder.tune(tuning["frequency"], tuning["search_range"])
            self._tuning = tuning

    def set_frequency(self, hz: float) -> None:
        """It holds from the next sample, and costs no frame."""
        self._tune("frequency", hz)

    def set_search_range(self, hz: float) -> None:
        self._tune("search_range", hz)

    def frequency(self) -> float:
        return self._tuning["frequency"]

    def status(self) -> dict[str, Any]:
        """What it has heard since the last call. What is not known is left out.

        time: seconds of samples so far. frequency: hertz that it is tuned to.
        level_db: the samples' mean power, where a size of 1 is 0 dB.
        has_signal: whether one of the link's waveform and baud rate is heard; it lags as frames do.
        frequency_offset, ebn0_db: of the signal nearest to the frequency.
        decoded, failed: all frames so far. Soft values give only these.
        """
        with self._lock:
            return {**self._finder.status(), **self._counts}

    @property
    def link(self) -> Link:
        return self._link

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Receiver is part of the way through a stream, and cannot be pickled or "
                        "copied; pass its Link, and make another")

    def __repr__(self) -> str:
        return f"<softrs.Receiver for {self._link!r}>"
