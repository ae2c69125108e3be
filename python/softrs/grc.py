# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC block definitions, and the flowgraphs generated from them, call."""

from __future__ import annotations

import atexit
import sys
import tempfile
from contextlib import suppress
from functools import lru_cache
from typing import IO, Any, Callable

from gnuradio import blocks, gr

from . import _softrs
from ._bench.ber_curve import settings_from
from ._code import Code, code_title, is_wide
from ._constellation import as_constellation
from ._decoder import OPTIONS, PARAMETERS, Decoder, options_of
from ._editor import OutOfSight, block_under_check, tell
from ._fields import USUAL_PRESET, code_in, constellation_in, levels_in
from ._link import Link
from ._link_blocks import transmitter
from ._link_settings import from_typed
from ._modulator import LEVEL, Modulator
from ._receiver import Receiver
from ._softrs import BadValueError

_SAMPLE_TAIL = 4400  # symbols after the sample's frames, which push them through any receiver


def options(algorithm: str, **given: Any) -> dict[str, Any]:
    """The decoder's arguments: those that the algorithm takes, with 0 left to its default."""
    taken = options_of(algorithm)
    chosen = {name: value for name, value in given.items() if value and name in taken}
    return dict(chosen, algorithm=algorithm)


def parameters(algorithm: str, *values: int) -> dict[str, int]:
    """Those of tau_L, s and ell that are set, if the algorithm takes them."""
    return {name: value for name, value in zip(PARAMETERS, values)
            if value and name in options_of(algorithm)}


def link_options(more: str = "", **given: Any) -> dict[str, Any]:
    """Those that are set in a block's fields, where 0, "" and "own" keep the link's own."""
    chosen = {key: value for key, value in given.items() if value not in (0, "", "own")}
    return {**from_typed(more), **{key: from_typed(f"{key}: {value}")[key]
                                   if key in ("code", "crc") and isinstance(value, str) else value
                                   for key, value in chosen.items()}}


def link(name: str, file: str = "", **given: Any) -> Link:
    """The link of a block's fields. Its menu also has "file", and "custom" for no base."""
    if name == "file" and not file:
        raise BadValueError("Link file: choose one. `softrs links ccsds --yaml` prints an example")
    chosen = link_options(**given)
    return Link.load(file)._changed(**chosen) if name == "file" else Link(name, **chosen)


@lru_cache(maxsize=1)
def code_of_hier_block() -> Code:
    """For a block in a hier block that has no code. It says so, once."""
    code = Code.preset(USUAL_PRESET)
    tell(f"a hier block with no RS Code inside uses {USUAL_PRESET}, {code_title(code)}, whatever "
         "its parent has. Give it an RS Code, or a Parameter with the ID rs_code")
    return code


def _builds(make: Callable[[], object]) -> bool:
    try:
        with suppress(OutOfSight):
            make()
    except (TypeError, ValueError, OSError) as error:
        return block_under_check().refuse(str(error))
    return True


def _decoder_options(algorithm: str, *values: Any) -> dict[str, Any]:
    return options(algorithm, **dict(zip(OPTIONS, values)))


def holds(condition: bool, reason: str) -> bool:
    """An assertion with its reason."""
    return condition or block_under_check().refuse(reason)


def works(code: Any, algorithm: str = "hard", *values: Any) -> bool:
    """An assertion that this is a code, and that a decoder takes these values of OPTIONS.

    It also puts the code and the defaults in use on the canvas.
    """
    block = block_under_check()
    for name in ("code", "tau", "L"):
        block.show(name, None)

    def make() -> None:
        if not isinstance(rs := code_in(code), Code):
            raise TypeError("Code must be a preset, or the ID of an RS Code block")
        block.show("code", code_title(rs))
        given = _decoder_options(algorithm, *values)
        decoder = Decoder(rs, **given)
        for name in {"tau", "L"} - given.keys():
            block.show(name, f"{getattr(decoder, name)} (default)")

    return _builds(make)


def symbol_type(code: Any) -> str:
    """The type of a port for symbols."""
    with suppress(OutOfSight):
        code = code_in(code)
    return "short" if isinstance(code, Code) and is_wide(code) else "byte"


def input_works(code: Any, input: str) -> bool:
    """An assertion that a decoder of the code takes this kind of input."""
    return _builds(lambda: isinstance(rs := code_in(code), Code) and input != "points"
                   and _softrs.soft_decoder_fb(rs, "hard", input=input))


def usual_tau(code: Code) -> int:
    """The reduced decoder's, for a slider to start at. GRC takes `.tau` for a variable's ID."""
    return int(Decoder(code, "reduced").tau or 0)


def usual_L(code: Code) -> int:
    return int(Decoder(code, "reduced").L or 0)


def constellation_works(constellation: Any, symbol_map: str = "True") -> bool:
    return _builds(lambda: as_constellation(constellation_in(constellation), symbol_map == "True"))


def sync_word_works(sync_word: str, output: str = "bits") -> bool:
    return _builds(lambda: _softrs.encoder_bb(
        Code(15, 9), output="bits" if output == "indices" else output, sync_word=sync_word))


def theory(chosen: str, modulation: str, saved: str) -> dict[str, str]:
    """RS BER Curve's arguments. `saved` is the menu of release 1.2, whose default was no choice."""
    channel = saved if chosen == "none" and saved != "awgn" else chosen
    if channel in ("none", "fsk"):
        return {} if channel == "none" else {"channel": channel}
    return {"channel": channel, "modulation": modulation}


def can_step(variable: str) -> bool:
    """An assertion that RS BER Curve's variable exists."""
    variables = block_under_check().variables()
    return holds(variables is None or variable.strip() in variables,
                 f"Eb/N0 variable: there is no variable {variable.strip()!r}. Add a Variable with "
                 "that ID, and use it in the noise's amplitude")


def curve_works(code: Any, levels: str, *settings: Any, **theory: Any) -> bool:
    """An assertion that RS BER Curve takes these settings."""
    return _builds(lambda: isinstance(rs := code_in(code), Code)
                   and settings_from(rs, levels_in(levels), *settings, **theory))


def link_curve_works(levels: str, settings: tuple[int, int, int], payload_bytes: int,
                     *name: Any, **given: Any) -> bool:
    return _builds(lambda: settings_from(link(*name, **given), levels_in(levels), *settings,
                                         payload_bytes=payload_bytes or None))


def link_works(name: str, decoder: tuple[Any, ...] = (), max_load: float = 0, threads: int = 1,
               samples: tuple[Any, ...] = (), **given: Any) -> bool:
    """An assertion that the link exists, and has a receiver with the algorithm and OPTIONS.

    `samples` are its input, sample rate, frequency and search range, if it takes those.
    """
    def make() -> None:
        chosen = link(name, **given)
        if decoder:
            _try_receiver(chosen, max_load, threads, samples, *decoder)

    return _builds(make)


def transmitter_works(name: str, sample_rate: float, output: str, settings: dict[str, Any],
                      **given: Any) -> bool:
    """An assertion that the link exists, and can be sent with these settings."""
    return _builds(lambda: transmitter(link(name, **given), sample_rate, output, **settings))


@lru_cache(maxsize=64)  # GRC checks every block after each edit, and a receiver is large
def _try_receiver(chosen: Link, max_load: float, threads: int, samples: tuple[Any, ...],
                  *decoder: Any) -> None:
    kind = dict(zip(("input", "sample_rate", "frequency", "search_range"), samples))
    Receiver(chosen, max_load=max_load, threads=threads, **kind, **_decoder_options(*decoder))


class error_counter(gr.hier_block2):
    """The error counter, with outputs that can be connected in any combination.

    A plain block's must start from the first and have no gaps, which GRC does not check.
    """

    def __init__(self, code: Code, max_frame_errors: int = 0) -> None:
        counter = _softrs.error_counter(code, max_frame_errors)
        super().__init__("softrs_error_counter", counter.input_signature(),
                         gr.io_signature(4, 4, gr.sizeof_float))
        self._counter = counter
        self._max_frame_errors = max_frame_errors
        for port in range(2):
            self.connect((self, port), (counter, port))
        for port in range(4):
            self.connect((counter, port), (self, port))
            self.connect((counter, port), blocks.null_sink(gr.sizeof_float))
        for name in ("frames", "bit_errors", "frame_errors", "failures", "undetected_errors",
                     "missed", "ber", "fer", "reset"):
            setattr(self, name, getattr(counter, name))

    def summary(self) -> str:
        """The counts as a line of text, for a label."""
        counter = self._counter
        errors = counter.frame_errors()
        rates = f", FER {counter.fer():.1e}, BER {counter.ber():.1e}" if errors else ""
        end = ". Finished." if 0 < self._max_frame_errors <= errors else ""
        missed = f" ({counter.missed()} missed)" if counter.missed() else ""
        return f"{errors} of {counter.frames()} frames lost{missed}{rates}{end}"


def pdu_counter_label(counter: _softrs.error_counter_pdu, label: str) -> Any:
    """A Qt widget with the counts."""
    from ._bench.widgets import LiveLabel

    def text() -> str:
        wrong = counter.undetected_errors()
        return (f"{label}: {counter.received()} of {counter.frames()} frames"
                + f", and {wrong} wrong" * bool(wrong))

    return LiveLabel(text)


def attempt(setter: Callable[..., None], *values: Any) -> None:
    """Calls a live setter, with 0 as None. A refusal is printed: in a Qt slot it would abort."""
    try:
        setter(*(value or None for value in values))
    except (TypeError, ValueError) as error:
        print(f"Soft RS: not changed: {error}", file=sys.stderr)


def reset(counter: Any, *_watched: Any) -> None:
    """Resets an error counter. GRC calls it whenever a variable among the arguments changes."""
    counter.reset()


@lru_cache(maxsize=1)
def _sample_file() -> IO[bytes]:
    import soundfile

    ax100, rate, file = Link("ax100"), 48000, tempfile.NamedTemporaryFile(suffix=".wav")
    atexit.register(file.close)
    frames = ax100.transmit(b"Sample frame %d of 3" % number for number in (1, 2, 3))
    audio = Modulator(ax100, rate, "audio", amplitude=LEVEL, tail=_SAMPLE_TAIL).burst(frames)
    soundfile.write(file, audio, rate, format="wav")
    file.flush()
    return file


def sample_wav() -> str:
    """The path of a temporary WAV file with three AX100 frames, as `softrs encode` writes it."""
    return _sample_file().name


def parallel(make: Callable[[], Any], dimensions: int, *sizes: int) -> Any:
    """One coder, a list of them, or a list of lists, with the last size outermost."""
    if dimensions == 0:
        return make()
    return [parallel(make, dimensions - 1, *sizes) for _ in range(sizes[dimensions - 1])]
