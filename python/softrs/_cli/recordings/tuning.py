# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the signal lies in a recording, whose receiver may have been retuned on the way."""

from __future__ import annotations

from typing import Any, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..streams import note
from .labels import Capture

# Hertz. Retuning in steps up to this is Doppler correction, which the signal moves along with.
_TRACKING_STEP = 2000


class Shifter:
    """Moves IQ in frequency, without a jump of phase."""

    def __init__(self) -> None:
        self._turns = 0.0

    def __call__(self, samples: NDArray[Any], turns_a_sample: float) -> NDArray[Any]:
        if not (turns_a_sample or self._turns):
            return samples
        turns = self._turns + turns_a_sample * np.arange(len(samples))
        self._turns = (self._turns + turns_a_sample * len(samples)) % 1
        angles = np.asarray(2 * np.pi * (turns % 1), np.float32)
        with np.errstate(all="ignore"):
            phasors = np.stack([np.cos(angles), np.sin(angles)], 1).view(np.complex64).ravel()
            return np.asarray(samples * phasors)


def places(captures: list[Capture], given: float, rate: float) -> list[float | None]:
    """In each capture, hertz from its centre to the signal; None if that lies outside.

    `given` is a frequency on the air if some capture holds it as one. Else it counts from the first
    centre, and stays the same on the air for as long as the captures hold it.
    """
    held = [given - capture.centre if capture.centre and abs(given - capture.centre) <= rate / 2
            else None for capture in captures]
    if abs(given) > rate / 2 and any(place is not None for place in held):
        return held
    found: list[float | None] = [given]
    place = given
    for before, capture in zip(captures, captures[1:]):
        step = capture.centre - before.centre if capture.centre and before.centre else 0
        if abs(step) > _TRACKING_STEP:
            place = place - step if abs(place - step) <= rate / 2 else given
        found.append(place)
    return found


def _tell(captures: list[Capture], found: list[float | None], rate: float, name: str) -> None:
    retunes = [index for index in range(1, len(captures)) if found[index] != found[index - 1]]
    if None in found:
        note(f"{name} is retuned, and {found.count(None)} of its {len(found)} captures are left "
             "out, as they do not hold --frequency")
    elif retunes:
        capture, place = captures[retunes[0]], found[retunes[0]] or 0
        note(f"{name} is retuned to {capture.centre:.10g} Hz at {capture.offset / rate:.1f} s; "
             f"listening at {(capture.centre or 0) + place:.10g} Hz from there")


def _steadied(pieces: Iterable[NDArray[Any]], starts: list[int],
              shifts: list[float | None]) -> Iterator[NDArray[Any]]:
    shifter, offset, index = Shifter(), 0, 0
    for piece in pieces:
        if not len(piece):
            yield piece
        while len(piece):
            while index + 1 < len(starts) and starts[index + 1] <= offset:
                index += 1
            count = starts[index + 1] - offset if index + 1 < len(starts) else len(piece)
            part, piece, shift = piece[:count], piece[count:], shifts[index]
            offset += len(part)
            yield np.zeros_like(part) if shift is None else shifter(part, shift)


def follow(pieces: Iterable[NDArray[Any]], captures: list[Capture], given: float, rate: float,
           name: str) -> tuple[float, Iterable[NDArray[Any]]]:
    """The signal's frequency from the centre, and IQ that is shifted to keep it there."""
    found = places(captures, given, rate)
    first = next(place for place in found if place is not None)
    if set(found) == {first}:
        return first, pieces
    _tell(captures, found, rate, name)
    return first, _steadied(pieces, [capture.offset for capture in captures],
                            [None if place is None else (first - place) / rate for place in found])
