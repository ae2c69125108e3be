# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a sweep, from what a user asks for."""

from __future__ import annotations

import itertools
import math
import shutil
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from .. import _softrs
from .._code import Code
from .._decoder import PARAMETERS, Decoder, options_of
from .._files import free_name
from .._link import Link, as_link
from .._receiver import Receiver
from .._softrs import BadValueError
from .counts import errors_for_precision
from .results import Results, load
from .settings import SWITCHES, DecoderSpec, Settings, Traffic

MAX_LEVELS, MAX_COUNT = 1000, 10 ** 15
# Where a point ends by default: when errors are counted, and under importance sampling.
USUAL_ERRORS, USUAL_FRAMES = 100, 20_000
WEIGHTED_PRECISION, WEIGHTED_FRAMES = 0.1, 200_000
# Of hard decoding, at the highest level for importance sampling. A double holds 1e-308.
_LEAST_RATE = 1e-100

Levels = str | float | Iterable[float]


def order_doubt(text: str) -> str | None:
    """Octave and MATLAB write FROM:STEP:TO, which here would make a step past the end."""
    try:
        first, last, step = map(float, text.split(":"))
    except ValueError:
        return None
    ends_on_last = 0 < step <= last - first and (last - first) % step < 1e-9
    if ends_on_last or not (0 < last < step and first + last <= step):
        return None
    return (f"the order is FROM:TO:STEP; for {first:g} to {step:g} dB in steps of {last:g}, write "
            f"{first:g}:{step:g}:{last:g}")


def _range_of(text: str) -> list[float]:
    numbers = [float(number) for number in text.split(":")]
    if len(numbers) > 3 or not all(abs(number) <= 100 for number in numbers):
        raise ValueError
    first, last, step = numbers[0], numbers[min(1, len(numbers) - 1)], (numbers[2:] or [1.0])[0]
    if step < 1e-6 or last < first:
        raise ValueError
    count = min(math.floor((last - first) / step + 1e-9), MAX_LEVELS) + 1
    return [round(first + i * step, 6) for i in range(count)]


def levels_from(name: str, given: Levels) -> tuple[float, ...]:
    """Rising values of Eb/N0, from numbers or from text such as 4:6:0.5,7."""
    several: Any = given.split(",") if isinstance(given, str) else given
    parts = list(several) if isinstance(several, Iterable) else [several]
    try:
        levels = sorted({level for part in parts for level in
                         _range_of(repr(float(part)) if isinstance(part, Real) else str(part))})
    except ValueError:
        levels = []
    if not levels:
        doubts = "".join(f"; {doubt}" for doubt in map(order_doubt, map(str, parts)) if doubt)
        raise BadValueError(f"{name} {given} must be values from -100 to 100, or a rising range "
                            f"such as 4:6:0.5{doubts}")
    if len(levels) > MAX_LEVELS:
        raise BadValueError(f"{name} {given!s:.60} has over {MAX_LEVELS} points; use a larger step")
    return tuple(levels)


def count_from(name: str, value: float, least: int, most: int = MAX_COUNT) -> int:
    if not (least <= value <= most and value == int(value)):
        raise BadValueError(f"{name} = {value} must be a whole number from {least} to {most:.3g}")
    return int(value)


def limits_from(min_errors: int | None, precision: float | None, max_frames: int | None,
                importance: bool) -> tuple[int, int]:
    """The errors and the frames that end a point."""
    if precision is not None and min_errors is not None:
        raise BadValueError(f"precision = {precision} and min_errors = {min_errors} both say when "
                            "a point has enough errors; give one of them")
    if precision is not None and not 0.001 <= precision < 1:
        raise BadValueError(f"precision = {precision} must be a share from 0.001 to below 1, such "
                            "as 0.1 for 10 %")
    if min_errors is None:
        min_errors = (math.ceil(errors_for_precision(precision or WEIGHTED_PRECISION))
                      if precision or importance else USUAL_ERRORS)
    if max_frames is None:
        max_frames = WEIGHTED_FRAMES if importance else USUAL_FRAMES
    return count_from("min_errors", min_errors, 0), count_from("max_frames", max_frames, 1)


def check_depth(settings: Settings) -> None:
    from .theory import hard_frame_error_rate

    for level in settings.ebn0_db if settings.importance else ():
        if hard_frame_error_rate(settings.code, "awgn", level,
                                 settings.channel_options) < _LEAST_RATE:
            raise BadValueError(f"at {level:g} dB hard decoding loses under {_LEAST_RATE:g} of the "
                                "frames, which is the limit of importance sampling; end before it")


def usual_algorithms(sent: Code | Traffic) -> str:
    if isinstance(sent, Traffic):
        return "hard,auto"
    return "hard" if _softrs.usual_algorithm(sent) == "hard" else "hard,reduced,auto"


def share_options(given: dict[str, Any], algorithms: list[str]) -> list[dict[str, Any]]:
    """For each algorithm, the options that it takes. One that none takes is refused."""
    shares = [{name: value for name, value in given.items() if name in options_of(algorithm)}
              for algorithm in algorithms]
    for name in given:
        if not any(name in share for share in shares):
            value = given[name][0] if isinstance(given[name], list) else given[name]
            Decoder(Code(63, 31), algorithms[0], **{name: value})
    return shares


def decoder_spec(sent: Code | Traffic, algorithm: str, given: dict[str, Any]) -> DecoderSpec:
    """Tries the options, and fills in their defaults."""
    if isinstance(sent, Traffic):
        # A link can have several codes, each with defaults of its own.
        Receiver(sent.link, algorithm, **given)
        return DecoderSpec(algorithm, algorithm,
                           {"effort": "normal", **given} if algorithm == "auto" else given)
    decoder = Decoder(sent, algorithm, **given)
    return DecoderSpec(algorithm, algorithm, {name: getattr(decoder, name)
                                              for name in options_of(algorithm)
                                              if getattr(decoder, name) is not None})


def decoder_specs(sent: Code | Traffic, asked: str | Decoder | Iterable[str | Decoder],
                  given: dict[str, Any]) -> tuple[DecoderSpec, ...]:
    """One for each algorithm, and each value of its options that are lists.

    Those that share an algorithm are named by their options too.
    """
    several: Any = asked.split(",") if isinstance(asked, str) else asked
    items = [several] if isinstance(several, Decoder) else list(several)
    names = [item.algorithm if isinstance(item, Decoder) else str(item).strip() for item in items]
    choices = {name: list(value) if isinstance(value, Iterable) and not isinstance(value, str)
               else [value] for name, value in given.items()}
    for name in (name for name, values in choices.items() if not values):
        raise BadValueError(f"{name} = {given[name]} is empty; give a value, or leave it out")
    specs: list[DecoderSpec] = []
    for values in itertools.product(*choices.values()):
        for item, name, share in zip(items, names,
                                     share_options(dict(zip(choices, values)), names)):
            if isinstance(item, Decoder):
                if isinstance(sent, Code) and item.code != sent:
                    raise BadValueError(f"algorithm = {item!r} is for another code than {sent!r}")
                share = {**item._given_options, **share}
            if (spec := decoder_spec(sent, name, share)) not in specs:
                specs.append(spec)
    specs.sort(key=lambda spec: names.index(spec.algorithm))
    return named(specs)


def named(specs: Sequence[DecoderSpec]) -> tuple[DecoderSpec, ...]:
    """By algorithm; if that is shared, by options; by tau_L, s and ell only if it takes them."""
    def name_of(spec: DecoderSpec) -> str:
        alike = [other for other in specs if other.algorithm == spec.algorithm]
        guards = {other.options.get("max_false_accept") for other in alike}
        are_enough = len({other.in_words(*PARAMETERS) for other in alike}) == len(alike)
        return (spec.algorithm + spec.in_words(*PARAMETERS * are_enough) * (len(alike) > 1)
                + f", max_false_accept = {spec.options.get('max_false_accept')}"
                * (len(guards) > 1))

    return tuple(replace(spec, name=name_of(spec)) for spec in specs)


def _decoder_in_words(spec: DecoderSpec) -> str:
    options = ", ".join(f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"
                        for name, value in sorted(spec.options.items()))
    return f"{spec.name} ({options})" if options else spec.name


def _in_words(settings: Settings) -> dict[str, str]:
    """The settings that a resumed run must keep."""
    sent = settings.sent
    return {"what is sent": sent.title if isinstance(sent, Traffic) else repr(sent),
            "channel": ", ".join([settings.channel, *(
                f"{name} {value!s}".removesuffix(".0") for name, value
                in settings.channel_options.in_use(settings.channel).items())]),
            "seed": str(settings.seed),
            **{name: str(getattr(settings, name)) for name in SWITCHES},
            "decoders": " and ".join(map(_decoder_in_words, settings.decoders))}


def load_to_resume(path: Path) -> Results:
    saved = load(path)
    if saved.settings.of_flowgraph:
        raise BadValueError(f"cannot resume {path}: a flowgraph measured it, through a channel "
                            "that only the flowgraph has. Name another file, and draw both with "
                            "`softrs plot`")
    if not saved.settings.of_link:  # up to release 1.2.0, files lack tau_L, s and ell
        saved.settings = replace(saved.settings, decoders=tuple(
            replace(decoder_spec(saved.settings.sent, spec.algorithm, spec.options), name=spec.name)
            if spec.algorithm == "reduced" else spec for spec in saved.settings.decoders))
    return saved


def resumed(path: Path, saved: Results, settings: Settings,
            note: Callable[[str], None]) -> Results:
    """The saved counts under new settings, which may add decoders and levels."""
    kept = {before.name: spec.name for before in saved.settings.decoders
            for spec in settings.decoders if replace(spec, name=before.name) == before}
    old = _in_words(saved.settings)
    new = _in_words(replace(settings, decoders=saved.settings.decoders)
                    if len(kept) == len(saved.settings.decoders) else settings)
    differences = [f"{name} = {old[name]}, not {new[name]}" for name in new
                   if old[name] != new[name]]
    if differences:
        raise BadValueError(f"cannot resume {path}, which has {'; '.join(differences)}. "
                            "Repeat its settings, or name another file")
    if saved.settings.may_be_of_flowgraph:
        kept_as = shutil.copy(path, free_name(path))
        note(f"{path} has the seed 0, as have the files that RS BER Curve saved in release 1.2.0. "
             f"If a flowgraph measured it, this mixes two channels; it is kept as {kept_as}")
    levels = tuple(sorted({*saved.settings.ebn0_db, *settings.ebn0_db}))
    return saved.with_settings(replace(settings, ebn0_db=levels), kept)


def sent_from(code_or_link: Code | Link | str, payload_bytes: int | None) -> Code | Traffic:
    if isinstance(code_or_link, Code):
        if payload_bytes is not None:
            raise BadValueError(f"payload_bytes = {payload_bytes} is for a link; shorten the code")
        return code_or_link
    link = as_link(code_or_link)
    size = link.max_payload if payload_bytes is None else payload_bytes
    link.rate(size)  # refuses a size that the link cannot carry
    return Traffic(link, size)
