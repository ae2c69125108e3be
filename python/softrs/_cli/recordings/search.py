# SPDX-License-Identifier: GPL-3.0-or-later
"""When a recording gives no frame: looking for its signal elsewhere, and with other settings."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ... import _softrs
from ..._decoder import decoder_options
from ..._link import Link
from ..._receiver import Receiver
from ..._samples import as_floats, sample_format
from .. import advice
from .overview import Overview

_USUAL_BAUDS = (9600, 4800, 1200, 2400, 19200, 38400, 1250, 2500, 5000, 12500, 9766, 300)
_OTHER_WAVEFORMS = {"fsk": ("afsk", "psk"), "afsk": ("fsk",)}
_SEARCHED_HERTZ = 12000  # by a receiver itself, to each side
_MOST_PLACES, _LEAST_EXCESS = 5, 1.25  # the latter is a ratio of powers
_SMOOTHED_HERTZ, _SMOOTHED_ROWS, _TONE_BINS = 4000, 7, 5


@dataclass(frozen=True)
class Setting:
    link: Link
    frequency: float = 0
    channels: str | None = None

    def changed(self, **options: Any) -> Setting:
        return replace(self, link=self.link._changed(**options))

    @property
    def input(self) -> str:
        return "iq" if self.channels == "iq" else "audio"

    def flags_beside(self, given: Setting, name_link: bool = False) -> str:
        other = name_link or self.link.name != given.link.name
        usual = Link(self.link.name) if other else given.link
        flags = [f"--link {self.link.name}"] * other
        flags += [f"--{name} {getattr(self.link, name)}" for name in ("waveform", "baud")
                  if getattr(self.link, name) != getattr(usual, name)]
        flags += [f"--frequency {self.frequency:.0f}"] * (self.frequency != given.frequency)
        return " ".join(flags + [f"--channels {self.channels}"] * (self.channels != given.channels))


def _as_taken(samples: NDArray[Any], channels: str | None) -> NDArray[Any]:
    if samples.dtype.kind == "c":
        return {"iq": samples, "right": samples.imag}.get(channels or "", samples.real)
    return samples + 0j if channels == "iq" else samples


def _count_frames(setting: Setting, overview: Overview) -> int:
    try:
        receiver = Receiver(setting.link, effort="low", sample_rate=overview.sample_rate,
                            input=setting.input, frequency=setting.frequency, max_load=0.01)
    except ValueError:  # such as a baud rate that the samples cannot hold
        return 0
    frames = (frame for excerpt in overview.excerpts for frame in
              receiver.feed(_as_taken(excerpt.samples, setting.channels)) + receiver.finish())
    return sum(frame.ok and len(set(frame.data)) > 1 for frame in frames)


def _places(overview: Overview, given: Setting) -> list[float]:
    """The frequencies of the strongest signals that the receiver did not reach."""
    frequencies = overview.frequencies()
    width = max(round(_SMOOTHED_HERTZ / (frequencies[1] - frequencies[0])), 3)
    rows = np.concatenate([overview.spectra(excerpt.samples) for excerpt in overview.excerpts])
    rows = ndimage.uniform_filter1d(rows, _SMOOTHED_ROWS, 0)
    rows = ndimage.minimum_filter1d(rows, _TONE_BINS, 1)
    rows = ndimage.uniform_filter1d(rows, width, 1)
    excess = rows.max(0) / max(np.median(rows), 1e-30)
    excess[abs(frequencies - given.frequency) < _SEARCHED_HERTZ] = 0
    places: list[float] = []
    while len(places) < _MOST_PLACES and excess.max() > _LEAST_EXCESS:
        peak = frequencies[excess.argmax()]
        near = abs(frequencies - peak) < max(_SEARCHED_HERTZ, given.link.baud or 0)
        weights = np.maximum(excess[near] - excess.max() / 2, 0)
        places.append(round(float(np.average(frequencies[near], weights=weights)), -2))
        excess[near] = 0
    return places


def _rounds(overview: Overview, given: Setting) -> Iterator[list[Setting]]:
    """The likeliest mistakes first."""
    places = _places(overview, given) if given.channels == "iq" else []
    moved = [replace(given, frequency=place) for place in places]
    yield moved
    yield [replace(given, channels=channels, frequency=0) for channels in ("iq", "left", "right")
           if given.channels not in (None, channels)]
    spots = [given, *moved[:1]]
    own = given.link.waveform
    others = _OTHER_WAVEFORMS.get(own, ("fsk",)) if given.link.modulation == "bpsk" else ()
    for form, baud in itertools.product((own, *others),
                                        dict.fromkeys((given.link.baud, *_USUAL_BAUDS))):
        yield [spot.changed(waveform=form, baud=baud) for spot in spots]
    for name, spot in itertools.product(_softrs.links(), spots):
        bauds = dict.fromkeys((Link(name).baud, given.link.baud))
        yield [replace(spot, link=Link(name, baud=baud)) for baud in bauds
               if name != given.link.name]


class Change(NamedTuple):
    frames: int  # that the excerpts then give
    given: Setting
    better: Setting


def better_setting(overview: Overview, *given: Setting) -> Change | None:
    tried = set(given)
    each = [_rounds(overview, own) for own in given if overview.excerpts]
    for rounds in itertools.zip_longest(*each):
        pairs = [(own, setting) for own, settings in zip(given, rounds)
                 for setting in settings or ()]
        counts = [0 if setting in tried else _count_frames(setting, overview)
                  for _, setting in pairs]
        tried.update(setting for _, setting in pairs)
        # A weak signal's counts vary by chance, which must not add a needless flag.
        for count, pair in zip(counts, pairs):
            if 2 * count > max(counts):
                return Change(count, *pair)
    return None


def _codings(overview: Overview, setting: Setting) -> Iterator[advice.Finding]:
    try:
        form = sample_format(setting.link, setting.input, overview.sample_rate, setting.frequency)
        for excerpt in overview.excerpts:
            samples = as_floats(_as_taken(excerpt.samples, setting.channels), setting.input)
            yield from advice.ccsds_findings(_softrs.demodulate(
                setting.link, form, decoder_options("hard", {}), np.concatenate(list(samples))))
    except ValueError:  # the samples cannot hold this waveform
        return


def _better_coding(overview: Overview, given: Setting) -> advice.Finding | None:
    """CCSDS frames have too many options to try on samples, so they are tried on soft values."""
    usual = Setting(Link("ccsds"), given.frequency, given.channels)
    waveforms = (given.link.waveform, "psk", "fsk") if given.link.modulation == "bpsk" else ("psk",)
    for waveform in dict.fromkeys(waveforms):
        setting = usual.changed(waveform=waveform, baud=given.link.baud,
                                modulation=given.link.modulation)
        for frames, flags in _codings(overview, setting):
            return advice.Finding(frames, f"{flags} {setting.flags_beside(usual)}".strip())
    return None


def better_flags(overview: Overview, given: Setting) -> advice.Finding | None:
    if change := better_setting(overview, given):
        return advice.Finding(change.frames, change.better.flags_beside(given))
    return _better_coding(overview, given)


def excerpt_seconds(link: Link) -> float:
    """Long enough for a whole frame to lie in most excerpts."""
    return max(4, 3 * 8 * link.max_payload / link.rate() / link.values_per_second)
