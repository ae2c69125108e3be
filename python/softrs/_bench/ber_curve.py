# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that measures error rates against Eb/N0 in a running flowgraph."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, Callable, Sequence

from gnuradio import gr

from .. import _softrs
from .._code import Code, is_wide
from .._files import FilePath, check_outputs
from .._link import Link
from .._sim import planning
from .._sim.settings import Settings, Traffic, check_channel
from .._sim.signals.channels import ChannelOptions, channel_options
from .._sim.signals.streams import UNIQUE_BYTES
from .._softrs import BadValueError
from .._sweep import Sweep
from .curves import Curves
from .link_counter import LinkCounter
from .stepper import Stepper

MAX_INPUTS = 16

# The levels "auto" span a fall of hard decoding's share of lost frames from the first number to the
# second, past which a soft decoder's points take minutes.
_MOST_LOST, _FEWEST_LOST, _STEP_DB = 2 / 3, 1 / 200, 0.25


def _sent_from(code: Code | Link, payload_bytes: int | None) -> Code | Traffic:
    if not isinstance(code, (Code, Link)):
        raise TypeError(f"code = {code!r} must be a softrs.Code, such as Code(63, 31), or a "
                        "softrs.Link")
    sent = planning.sent_from(code, payload_bytes)
    if isinstance(sent, Traffic) and sent.payload_bytes < UNIQUE_BYTES:
        raise BadValueError(f"payload_bytes = {sent.payload_bytes} is too few to tell frames "
                            f"apart; use {UNIQUE_BYTES} or more")
    return sent


def _levels_of_the_fall(sent: Code | Traffic, channel: str, options: ChannelOptions) -> list[float]:
    from .._sim import theory

    if not (isinstance(sent, Code) and theory.hard_theory(sent, channel, options)):
        raise BadValueError("Eb/N0 auto needs a code, and the theory of its channel; choose one, "
                            "or give levels such as 4:6:0.5")
    first, last = (theory.hard_level(sent, channel, share, options) / _STEP_DB
                   for share in (_MOST_LOST, _FEWEST_LOST))
    return [steps * _STEP_DB for steps in range(math.floor(first), math.ceil(last) + 1)]


def settings_from(code: Code | Link, ebn0_db: planning.Levels, inputs: int, min_errors: int,
                  max_frames: int, channel: str | None = None, modulation: str | None = None,
                  title: str = "", payload_bytes: int | None = None) -> Settings:
    sent = _sent_from(code, payload_bytes)
    channel = channel or ("awgn" if modulation else "")
    options = channel_options(channel, modulation=modulation)
    if channel == "burst":
        raise BadValueError("channel = 'burst' has no theory; leave it out, and give a title")
    if channel:
        check_channel(sent, channel, options)
    planning.count_from("inputs", inputs, 1, MAX_INPUTS)
    if isinstance(ebn0_db, str) and ebn0_db.strip() == "auto":
        ebn0_db = _levels_of_the_fall(sent, channel, options)
    return Settings(sent, channel, (), planning.levels_from("Eb/N0", ebn0_db),
                    planning.count_from("min_errors", min_errors, 0),
                    planning.count_from("max_frames", max_frames, 1), channel_options=options,
                    of_flowgraph=True, own_title=str(title))


class ber_curve(gr.hier_block2):
    """Compares the messages sent, on input 0, with those decoded, on the next `inputs`.

    It calls set_ebn0(level) for each level of ebn0_db, which must set the flowgraph's noise, and
    counts until min_errors frame errors or max_frames. The result file `json` is saved as it
    goes, and `picture` at the end. Unless its widget() is used, it then ends the flowgraph.

    It cannot know the channel. Theory is drawn only for a `channel` or `modulation` that is named.
    With one, ebn0_db can be "auto", for the levels over which hard decoding's curve falls.

    Given a Link, it has message ports instead. It sends payloads of `payload_bytes`, by default
    the largest, from "payloads" to a framer. Each deframer's "out", and for bit errors its "fail"
    too, goes to one of "decoded0", "decoded1" and so on; a lone input is "decoded".
    """

    def __init__(self, code: Code | Link, set_ebn0: Callable[[float], Any],
                 ebn0_db: planning.Levels, *, inputs: int = 1, labels: Sequence[str] = (),
                 min_errors: int = 100, max_frames: int = 1_000_000, channel: str | None = None,
                 modulation: str | None = None, title: str = "", json: FilePath | None = None,
                 picture: FilePath | None = None, payload_bytes: int | None = None) -> None:
        settings = settings_from(code, ebn0_db, inputs, min_errors, max_frames, channel, modulation,
                                 title, payload_bytes)
        if not callable(set_ebn0):
            raise TypeError(f"set_ebn0 = {set_ebn0!r} must be a function that sets the noise")
        files = [Path(name).expanduser() if name else None for name in (json, picture)]
        check_outputs(list(filter(None, files)))
        if files[1]:
            from .._sim.reports import plots
            plots.check_plot_format(files[1])
        streams = 0 if settings.of_link else inputs + 1
        item_size = gr.sizeof_short if isinstance(code, Code) and is_wide(code) else gr.sizeof_char
        super().__init__("softrs_ber_curve", gr.io_signature(streams, streams, item_size),
                         gr.io_signature(0, 0, 0))
        counter: _softrs.point_counter | LinkCounter
        if isinstance(settings.sent, Traffic):
            counter = self._link_counter(settings.sent, inputs)
        else:
            counter = _softrs.point_counter(settings.sent, inputs)
        self._stepper = Stepper(counter, Curves(settings), set_ebn0, *files)
        self.set_labels(labels)
        for port in range(streams):
            self.connect((self, port), (counter, port))
        self.msg_connect((counter, "tick"), (self._stepper, "tick"))

    def _link_counter(self, traffic: Traffic, inputs: int) -> LinkCounter:
        counter = LinkCounter(traffic, inputs)
        self.msg_connect((counter.clock, "strobe"), (counter, "poll"))
        self.message_port_register_hier_out("payloads")
        self.msg_connect((counter, "payloads"), (self, "payloads"))
        for port in counter.ports:
            self.message_port_register_hier_in(port)
            self.msg_connect((self, port), (counter, port))
        return counter

    def set_labels(self, labels: Sequence[str]) -> None:
        """Names the inputs' curves. An input whose name changes starts a new curve."""
        self._stepper.labels = [labels] if isinstance(labels, str) else list(map(str, labels))

    def finished(self) -> bool:
        return self._stepper.finished.is_set()

    def result(self) -> Sweep:
        """The counts so far."""
        with self._stepper.lock:
            return Sweep(self._stepper.curves.results())

    def widget(self) -> Any:
        """A Qt widget with the curves and the counts."""
        from .curve_window import CurveWindow

        self._stepper.has_window = True
        return CurveWindow(self._stepper)
