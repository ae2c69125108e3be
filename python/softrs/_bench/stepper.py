# SPDX-License-Identifier: GPL-3.0-or-later
"""Steps a flowgraph through its levels of Eb/N0, on the thread of a message block."""

from __future__ import annotations

import sys
import threading
import time
from pathlib import Path
from typing import Any, Callable, Sequence

import pmt
from gnuradio import gr

from .. import _softrs
from .._files import say, set_aside
from .._sim.counts import Counts
from .._sim.results import Results
from .._sim.settings import DecoderSpec
from . import failures
from .curves import Curves, cost_in_words, spec_of
from .link_counter import LinkCounter

# Seconds that a change must last to get a curve, so that a moving slider leaves none behind.
_STEADY_SECONDS = 0.4
_SAVE_SECONDS = 1.0  # from one saving of the result file to the next
# Times in a row that a decoder may change just as a level is set. More cannot be chance.
_MOST_FALSE_STARTS = 2
# Decibels over which a curve must clearly fall, if no Noise Source shows that the noise changed.
_CLEAR_DB = 1


def _report(text: str) -> None:
    say(f"RS BER Curve: {text}", sys.stderr)


def save_results(results: Results, path: Path) -> None:
    from .._sim.reports import tables
    tables.save(results, path)


def save_picture(results: Results, path: Path) -> None:
    from .._sim.reports import charts, plots
    plots.plot_error_rates([results], path, charts.flowgraph_layout(results.settings))


class Stepper(gr.basic_block):
    """Other threads hold `lock` to read or change its attributes."""

    def __init__(self, counter: _softrs.point_counter | LinkCounter, curves: Curves,
                 set_ebn0: Callable[[float], Any], json: Path | None, picture: Path | None) -> None:
        super().__init__("softrs_ber_stepper", None, None)
        self.lock = threading.RLock()
        self.curves = curves
        self.labels: Sequence[str] = ()
        self.has_window = False
        self.status = "Waiting for the first frames"
        self.costs: list[str] = []
        self.finished = threading.Event()
        self._counter, self._set_ebn0 = counter, set_ebn0
        self._json, self._picture = json, picture
        self._written: set[Path] = set()
        self._last_error = ""
        self._broken, self._false_starts = False, 0
        self._level: float | None = None  # of the point that is being counted
        self._labels_used: list[str] = []
        self._specs: list[DecoderSpec] = []
        self._steady_at = self._counted_at = self._saved_at = 0.0
        self._token = object()
        self._first_noise: tuple[float, list[float]] | None = None  # a level and its amplitudes
        self._warned_of_noise = False
        self.message_port_register_in(pmt.intern("tick"))
        self.set_msg_handler(pmt.intern("tick"), self._on_tick)

    def start(self) -> bool:
        with self.lock:
            if not self._broken:
                failures.reasons.pop(self._token, None)
        return True

    def stop(self) -> bool:
        """It may be started again, as lock() stops it too."""
        with self.lock:
            if self.finished.is_set():
                return True
            self._end_point()
            if self._has_fault():
                return True
            if self.curves.specs and self.curves.next_level() is None:
                self._conclude("Finished")
            elif self._counter.ran_out():
                self._conclude("Stopped, as an input ended")
            elif self.curves.has_counts():
                self._publish("Stopped")
            if not self.curves.has_counts():
                self._fail("its input ended before a frame was counted; give it an endless source"
                           if self.finished.is_set() else
                           "the flowgraph was stopped before a frame was counted. If its Run "
                           "Options are Prompt for Exit, set them to Run to Completion")
        return True

    def start_again(self) -> None:
        with self.lock:
            self._end_point()
            self._broken = False
            self.curves.clear()
            self.finished.clear()
            self._written.clear()

    def _on_tick(self, _message: Any) -> None:
        with self.lock:
            if self._broken:
                return
            if not self._collect() or self._labels_used != list(self.labels):
                self._end_point()
            if self._has_fault():
                return
            if self._level is None:
                self._go_on()
            if self._level is not None and time.monotonic() > self._saved_at + _SAVE_SECONDS:
                self._save(self._json)

    def _collect(self) -> bool:
        """Returns whether the point goes on."""
        rows, counting = self._counter.take_counts()
        now = time.monotonic()
        if self._level is not None:
            self.curves.add(self._level, [Counts(*row) for row in rows], now - self._counted_at)
        self._counted_at = now
        return counting

    def _end_point(self) -> None:
        self._counter.end_point(False)
        self._collect()
        if self._level is not None:
            self._check_noise(self._level)
        self._level = None

    def _has_fault(self) -> bool:
        if fault := self._counter.fault():
            self._end_point()
            self.curves.clear()
            self._give_up(fault)
        return bool(fault)

    def _check_noise(self, level: float) -> None:
        amplitudes = self._counter.noise_amplitudes()
        first, first_amplitudes = self._first_noise = self._first_noise or (level, amplitudes)
        if (amplitudes == first_amplitudes and level - first >= (1e-6 if amplitudes else _CLEAR_DB)
                and level == self.curves.settings.ebn0_db[-1] and not self._warned_of_noise
                and self.curves.are_flat(first, level)):
            self._warned_of_noise = True
            sent = "link" if self.curves.settings.of_link else "rs_code"
            _report(f"[fixed-noise] from {first:g} to {level:g} dB no Noise Source changed its "
                    "amplitude, and the error rate did not fall. The noise must follow the Eb/N0 "
                    f"variable, as softrs.noise_amplitude(ebn0, {sent}) does")

    def _has_steady_inputs(self) -> bool:
        labels = self._labels_used = list(self.labels)
        decoders = self._counter.decoders()
        specs = [spec_of(port, decoder, labels[port] if port < len(labels) else "")
                 for port, decoder in enumerate(decoders)]
        self.costs = list(filter(None, map(cost_in_words, specs, decoders)))
        if specs != self._specs:
            self._steady_at = time.monotonic() + _STEADY_SECONDS * bool(self._specs)
            self._specs = specs
        return time.monotonic() >= self._steady_at

    def _go_on(self) -> None:
        if not self._has_steady_inputs():
            self.finished.clear()
            return
        self.curves.select(self._specs)
        level = self.curves.next_level()
        if level is None:
            if not self.finished.is_set():
                self._conclude("Finished")
            return
        try:
            self._set_ebn0(level)
        except Exception as error:  # it would end this thread, and leave the flowgraph hanging
            self._give_up(f"setting Eb/N0 to {level:g} dB raised {error!r}; mend the "
                          "expressions that use the variable")
            return
        self.finished.clear()
        if self._has_steady_inputs():
            self._false_starts = 0
            self._level, self.status = level, f"Measuring at {level:g} dB"
            self._counter.begin_point(self.curves.wanted(level))
            return
        self._false_starts += 1
        if self._false_starts > _MOST_FALSE_STARTS:
            self._give_up("a decoder's options or a label follow the Eb/N0 variable")

    def _fail(self, reason: str) -> None:
        """Only the script that owns the flowgraph is failed, and not a program that imported it."""
        setter = getattr(self._set_ebn0, "func", self._set_ebn0)
        if not self.has_window and getattr(setter, "__module__", None) == "__main__":
            failures.reasons[self._token] = reason

    def _give_up(self, reason: str) -> None:
        self._broken = True
        self._fail(reason)
        self._conclude(f"Stopped, as {reason}")

    def _publish(self, status: str) -> None:
        from .._sim.reports import tables

        self.status = status
        self._save(self._json)
        self._save(self._picture, save_picture)
        say("\n# ".join([tables.text_table(self.curves.results()), *self.costs, status]),
            sys.stdout)

    def _conclude(self, status: str) -> None:
        self._publish(status)
        self.finished.set()
        self._counter.end_point(not self.has_window)

    def _save(self, path: Path | None,
              write: Callable[[Results, Path], None] = save_results) -> None:
        self._saved_at = time.monotonic()
        if path is None:
            return
        try:
            if path not in self._written and (kept := set_aside(path)):
                _report(f"the earlier {path} is now {kept}")
            self._written.add(path)
            write(self.curves.results(), path)
        except OSError as error:
            if str(error) != self._last_error:
                _report(f"cannot save: {error}")
            self._last_error = str(error)
