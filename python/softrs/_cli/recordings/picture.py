# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass as a spectrogram, with its frames marked."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..._link import Link
from ..._receiver import Frame, outcome_of
from ..._sim.reports import plots
from .overview import Overview
from .reading import Recording

_KINDS = {"hard": ("hard decoding", "o", "#009e73"),
          "soft": ("saved by the soft stages", "D", "#e69f00"),
          "failed": ("failed", "X", "#d55e00")}
_LEAST_HALF_WIDTH = 16000  # hertz that are shown around the frames, or 2.5 baud rates


def draw(path: Path, name: str, overview: Overview, frames: Sequence[Frame], recording: Recording,
         link: Link) -> None:
    def khz_of(frame: Frame) -> float:
        return (recording.frequency + (frame.frequency_offset or 0)) / 1e3

    has_carrier = recording.input == "iq" or link._is_psk  # FM audio has none
    overview.finish()
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    axes, strip = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    rows, seconds = overview.spectrogram()
    khz = overview.frequencies() / 1e3
    if len(rows):
        levels = 10 * np.log10(rows.T)
        heard = levels[levels > levels.max() - 120]
        axes.imshow(levels, "gray_r", aspect="auto", origin="lower", vmin=np.percentile(heard, 20),
                    vmax=np.percentile(heard, 99.9) + 1, extent=(0, seconds, khz[0], khz[-1]))
    if has_carrier and (places := list(map(khz_of, frames))):
        room = max(_LEAST_HALF_WIDTH, 2.5 * (link.baud or 0)) / 1e3
        axes.set_ylim(max(min(places) - room, khz[0]), min(max(places) + room, khz[-1]))
    top = axes.get_ylim()[1] - 0.04 * np.ptp(axes.get_ylim())
    for kind, (label, marker, color) in _KINDS.items():
        own = [frame for frame in frames if outcome_of(frame.stage) == kind]
        style = {"marker": marker, "color": color, "linestyle": "", "markersize": 6,
                 "markeredgecolor": "white", "markeredgewidth": 0.5}
        times = [frame.offset / recording.sample_rate for frame in own]
        axes.plot(times, [khz_of(frame) if has_carrier else top for frame in own], **style)
        strip.plot(times, [frame.ebn0_db or 0 for frame in own], label=f"{label}: {len(own)}",
                   **style)
    title = f"{os.path.basename(name)}: {link.name} at {link.baud} baud"
    # A file's name need not be UTF-8, and no font has what stands for its other bytes.
    axes.set_title(re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) & 0xff), title),
                   parse_math=False)
    axes.set(ylabel="Frequency (kHz)", xlim=(0, max(overview.samples / overview.sample_rate, 1e-3)))
    strip.set(xlabel="Time (s)", ylabel="Eb/N0 (dB)")
    strip.grid(alpha=0.3)
    strip.legend(loc="upper center", bbox_to_anchor=(0.5, -0.38), ncol=3, frameon=False)
    plots.save(figure, path)
