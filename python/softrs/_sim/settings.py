# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's settings: what is sent, through which channel, to which decoders, and for how long."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

from .. import _softrs
from .._code import Code, check_values_a_symbol, code_title, is_wide
from .._decoder import PARAMETERS, Decoder
from .._link import LINK_OPTIONS, Link
from .._softrs import BadValueError
from .counts import Counts, Estimate, counted_estimate, weighted_errors, weighted_estimate
from .signals.channels import CHANNELS, PLAIN, SAMPLE_CHANNELS, ChannelOptions, channel_title

_FIRST_LINKS = list(_softrs.links())[:27]  # those that formats 2 and 3 know
_SYMBOLS = {"tau": "τ", "tau_L": "τ_L", "ell": "ℓ"}


@dataclass(frozen=True)
class DecoderSpec:
    name: str
    algorithm: str
    options: dict[str, Any]

    def in_words(self, *left_out: str) -> str:
        """The options that tell one curve from another, each after a comma."""
        return "".join(f", {_SYMBOLS.get(name, name)} = {value}"
                       for name, value in self.options.items()
                       if name not in ("max_false_accept", *left_out))

    @property
    def is_named_by_options(self) -> bool:
        """And not by a label of the user's."""
        return self.name in (self.algorithm + words for words in
                             ("", self.in_words(), self.in_words(*PARAMETERS)))

    def has_usual_parameters(self, code: Code) -> bool:
        """Whether the reduced decoder's tau and L alone would give its tau_L, s and ell."""
        try:
            usual = Decoder(code, "reduced", tau=self.options["tau"], L=self.options["L"])
        except (ValueError, TypeError, KeyError):
            return False
        return all(getattr(usual, name) == self.options.get(name) for name in PARAMETERS)


@dataclass(frozen=True)
class Traffic:
    """A link, and the size of the payloads sent on it."""

    link: Link
    payload_bytes: int

    @property
    def rate(self) -> float:
        return self.link.rate(self.payload_bytes)

    def with_modulation(self, options: ChannelOptions) -> ChannelOptions:
        return replace(options, modulation="qpsk" if _is_qpsk(self.link) else "bpsk")

    @property
    def title(self) -> str:
        usual = Link(self.link.name) if self.link.name in _softrs.links() else self.link
        changes = [f"{name} {getattr(self.link, name) or 'none'}" for name in LINK_OPTIONS
                   if name not in ("frame_size", "baud")
                   and getattr(self.link, name) != getattr(usual, name)]
        changes += [f"own {key}" for key in self.link.options
                    if key not in (*LINK_OPTIONS, "base") and self.link != usual]
        return f"{self.link.name} ({', '.join([f'{self.payload_bytes} bytes', *changes])})"


SWITCHES = ("codewords", "work", "importance")


@dataclass(frozen=True)
class Settings:
    """All that decides the counts.

    Of a flowgraph there is no seed, and the channel and the title are what its user said, or "".
    """

    sent: Code | Traffic
    channel: str
    decoders: tuple[DecoderSpec, ...]
    ebn0_db: tuple[float, ...]
    min_errors: int
    max_frames: int
    seed: int = 0
    channel_options: ChannelOptions = PLAIN
    codewords: bool = False  # are counted too
    of_flowgraph: bool = False
    own_title: str = ""
    work: bool = False  # and list sizes are counted too
    importance: bool = False  # the noise is tilted, and min_errors counts effective errors

    def to_json(self) -> dict[str, Any]:
        sent: dict[str, Any]
        if isinstance(self.sent, Traffic):
            sent = {"link": {"name": self.sent.link.name, **self.sent.link.options},
                    "payload_bytes": self.sent.payload_bytes}
        else:
            sent = {"code": _softrs.describe(self.sent)}
        origin: dict[str, Any] = {"seed": self.seed}
        if self.of_flowgraph:
            origin = {"measured_by": "flowgraph", "title": self.own_title}
        return {**sent, "channel": self.channel or None,
                **self.channel_options.in_use(self.channel),
                **{name: True for name in SWITCHES if getattr(self, name)},
                "decoders": [asdict(spec) for spec in self.decoders],
                "ebn0_db": list(self.ebn0_db), "min_errors": self.min_errors,
                "max_frames": self.max_frames, **origin}

    @property
    def counted(self) -> tuple[str, ...]:
        """The fields of Counts that it has."""
        return ("frames", "frame_errors", "undetected_errors", "bit_errors",
                *["codeword_errors"] * self.codewords,
                *["total_list_size", "total_work"] * self.work)

    def counts_of(self, counts: Counts) -> dict[str, int]:
        return {name: getattr(counts, name) for name in self.counted}

    def errors(self, counts: Counts) -> float:
        """What min_errors is a limit on."""
        return weighted_errors(counts) if self.importance else counts.frame_errors

    def estimate(self, counts: Counts, metric: str = "fer") -> Estimate:
        """The share of frames, bits or codewords lost: fer, ber or cer.

        Wrong bits and codewords come a frame at a time, so their intervals are the frames', scaled.
        """
        w = counts.weights
        of_frames, (frames, bits, words) = (
            (weighted_estimate(counts), (w.total, w.bits, w.codewords)) if self.importance else
            (counted_estimate(counts),
             (counts.frame_errors, counts.bit_errors, counts.codeword_errors)))
        if metric == "fer" or not frames:
            return of_frames
        lost, each = (bits, self.message_bits) if metric == "ber" else (words, self.code.interleave)
        return Estimate(lost / (counts.frames * each),
                        *(end * lost / (frames * each) for end in of_frames[1:]))

    @property
    def may_be_of_flowgraph(self) -> bool:
        """Release 1.2.0 saved a flowgraph's counts as those of a sweep with the seed 0."""
        return self.of_flowgraph or (self.seed == 0 and self.format_version == 1)

    @property
    def of_link(self) -> bool:
        return isinstance(self.sent, Traffic)

    @property
    def format_version(self) -> int:
        is_new_link = isinstance(self.sent, Traffic) and (
            self.sent.link.name not in _FIRST_LINKS or self.sent.link.options.keys() - LINK_OPTIONS)
        if (self.of_flowgraph or is_new_link or any(getattr(self, name) for name in SWITCHES)
                or self.channel_options.in_use(self.channel)
                or isinstance(self.sent, Code) and is_wide(self.sent)):
            return 4
        if isinstance(self.sent, Traffic):
            return 2 + (self.channel in SAMPLE_CHANNELS or "waveform" in self.sent.link.options)
        return 1 + (self.channel == "gfsk")

    @property
    def code(self) -> Code:
        if isinstance(self.sent, Traffic):
            raise TypeError(f"{self.sent.title} is a link, not a bare code")
        return self.sent

    @property
    def channel_title(self) -> str:
        options = self.channel_options
        if isinstance(self.sent, Traffic):
            options = self.sent.with_modulation(options)
        return self.channel and channel_title(self.channel, options)

    @property
    def title(self) -> str:
        sent = self.sent.title if isinstance(self.sent, Traffic) else code_title(self.sent)
        return self.own_title or sent + f", {self.channel_title}" * bool(self.channel)

    @property
    def message_bits(self) -> int:
        if isinstance(self.sent, Traffic):
            return 8 * self.sent.payload_bytes
        return self.sent.k * self.sent.m * self.sent.interleave


def _is_qpsk(link: Link) -> bool:
    return link.modulation != "bpsk"


def check_channel(sent: Code | Traffic, channel: str, options: ChannelOptions = PLAIN,
                  codewords: bool = False, work: bool = False, importance: bool = False) -> None:
    if isinstance(sent, Traffic) and options.modulation != "bpsk":
        raise BadValueError(f"modulation = {options.modulation!r} is for a bare code; a link's is "
                            "an option of the link")
    if (codewords or work) and (isinstance(sent, Traffic) or channel == "fsk"):
        raise BadValueError(f"{'codewords are' if codewords else 'work is'} counted for a bare "
                            "code, and not on the channel fsk")
    if importance and (isinstance(sent, Traffic) or channel != "awgn"):
        other = f"the link {sent.link.name}" if isinstance(sent, Traffic) else channel
        raise BadValueError("importance sampling is for a bare code on the channel awgn, not for "
                            f"{other}; leave it out to count frames")
    if importance and work:
        raise BadValueError("work is a mean over ordinary frames, which importance sampling does "
                            "not draw; measure the two in separate runs")
    if channel not in CHANNELS:
        raise BadValueError(f"channel = {channel!r} is unknown; use {', '.join(CHANNELS)}")
    if isinstance(sent, Traffic) and channel == "fsk":
        raise BadValueError("the channel fsk sends a whole symbol as one of many tones, which no "
                            "link does; for two tones use gfsk")
    if isinstance(sent, Code) and channel == "fsk":
        check_values_a_symbol(sent, "the channel fsk", "for two tones use gfsk")
    if isinstance(sent, Traffic) and channel == "gfsk" and _is_qpsk(sent.link):
        raise BadValueError(f"the channel gfsk cannot carry {sent.link.name}, which is QPSK here")
    if channel in SAMPLE_CHANNELS:
        from .signals.passes import half_width_of

        if not isinstance(sent, Traffic):
            raise BadValueError(f"the channel {channel} needs a link, whose frames can be found")
        half_width_of(sent.link)
