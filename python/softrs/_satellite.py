# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting our deframers in place of gr-satellites', and our demodulators beside its own.

gr-satellites has no interface for that, so this file, and no other, reaches into it. It does so
only in the releases 4 and 5. Any other runs unchanged, with a note.
"""

from __future__ import annotations

import sys
import threading
from collections import Counter
from typing import Any, Callable, NamedTuple

import pmt
from gnuradio import gr

from . import _softrs
from ._decoder import decoder_options
from ._link import Link
from ._link_blocks import deframer
from ._receiver import Receiver
from ._samples import sample_format
from ._softrs import BadValueError

INSTALL_ADVICE = ("install gr-satellites, on Debian or Ubuntu with `sudo apt install "
                  "gr-satellites`, else from https://github.com/daniestevez/gr-satellites")
_HOOKED = ("get_deframer", "_init_demodulator_deframer", "_connect_transmitter_to_data")
_IN, _OUT, _TAGGED, _SYSTEM = map(pmt.intern, ("in", "out", "tagged", "system"))
_STAGE, _HARD = map(pmt.intern, ("rs_stage", "hard"))


class _Framing(NamedTuple):
    link: str
    options: dict[str, Any] = {}
    ends_in_crc: bool = False


_CCSDS = {"frame_size": 223, "interleave": 1, "basis": "dual", "precoding": None}
FRAMINGS = {
    "3CAT-1": _Framing("3cat1"),
    "AAUSAT-4": _Framing("aausat4"),
    "AO-40 FEC": _Framing("ao40"),
    "AO-40 FEC CRC-16-ARC": _Framing("ao40", ends_in_crc=True),
    "AO-40 FEC CRC-16-ARC short": _Framing("ao40-short", ends_in_crc=True),
    "AO-40 FEC short": _Framing("ao40-short"),
    "Astrocast FX.25 NRZ": _Framing("astrocast", {"precoding": None}),
    "Astrocast FX.25 NRZ-I": _Framing("astrocast"),
    "AX100 ASM+Golay": _Framing("ax100"),
    "AX100 Reed Solomon": _Framing("ax100-rs"),
    "CCSDS Concatenated": _Framing("ccsds", {**_CCSDS, "convolutional": "CCSDS"}),
    "CCSDS Reed-Solomon": _Framing("ccsds", {**_CCSDS, "convolutional": None}),
    "FORESAIL-1": _Framing("ax100", {"marker": "1acffc1d"}),
    "TT-64": _Framing("tt64"),
    "U482C": _Framing("u482c"),
    "USP": _Framing("usp"),
}
_WAVEFORMS = {"FSK": "fsk", "AFSK": "afsk", "BPSK": "psk", "DBPSK": "dbpsk"}
_MOST_UNMATCHED = 1 << 14  # payloads that only one demodulator has given so far
_SATYAML_KEYS = {"frame size": "frame_size", "precoding": "precoding", "RS basis": "basis",
                 "RS interleaving": "interleave", "convolutional": "convolutional"}


def link_for(transmitter: dict[str, Any]) -> Link:
    """From a transmitter's entry in a SatYAML file. A BadValueError says why there is none."""
    if transmitter["framing"] not in FRAMINGS:
        raise BadValueError(f"there is no link for its framing, {transmitter['framing']}")
    framing = FRAMINGS[transmitter["framing"]]
    options = {**framing.options, "baud": round(transmitter["baudrate"])}
    options.update({name: transmitter[key] for key, name in _SATYAML_KEYS.items()
                    if key in transmitter})
    if transmitter.get("scrambler") == "none":
        options["randomize"] = False
    options["waveform"] = _WAVEFORMS.get(transmitter.get("modulation", ""))
    return Link(framing.link, **options)


class _Merger:
    """A transmitter's frames from both demodulators. Each goes on as often as either gave it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._leads: dict[bytes, int] = {}  # how many more of it ours has given
        self.counts: Counter[str] = Counter()
        self.has_ours = False

    def is_new(self, payload: bytes, from_ours: bool, hard: bool) -> bool:
        side = 1 if from_ours else -1
        with self._lock:
            lead = self._leads.pop(payload, 0) + side
            if lead and self.has_ours:
                self._leads[payload] = lead
            if len(self._leads) > _MOST_UNMATCHED:
                del self._leads[next(iter(self._leads))]
            self.counts["ours" if from_ours else "theirs"] += 1
            self.counts["hard"] += hard and not from_ours
            self.counts["frames"] += lead * side > 0
        return lead * side > 0


class Tally:
    """The frames that went to gr-satellites so far, and how many it would have lost alone."""

    def __init__(self) -> None:
        self._mergers: list[_Merger] = []
        self.transmitters: list[str] = []  # those that have our receiver
        self._links: list[Link] = []

    @property
    def frames(self) -> int:
        return sum(merger.counts["frames"] for merger in self._mergers)

    @property
    def saved(self) -> int:
        return self.frames - sum(merger.counts["hard"] for merger in self._mergers)

    def __str__(self) -> str:
        text = (f"{self.frames} frames: {self.frames - self.saved} by hard decoding, "
                f"{self.saved} saved by soft decoding alone")
        both: Counter[str] = sum((m.counts for m in self._mergers if m.has_ours), Counter())
        if any(merger.has_ours for merger in self._mergers):
            text += (f"; {both['frames'] - both['theirs']} came only through our demodulator, and "
                     f"{both['frames'] - both['ours']} only through gr-satellites'")
        return text


class _Outlet(gr.basic_block):
    """Follows a deframer or a receiver, and passes on new frames that gr-satellites' own would.

    The outlets of a `group` share their sinks, which stop at the first news of an end, and each
    reaches them through a tagger with a thread of its own. So the news is held back until every
    input has ended, and every frame has come back from its tagger, to the port `tagged`.
    """

    def __init__(self, group: list[_Outlet], merger: _Merger, is_ours: bool,
                 ends_in_crc: bool) -> None:
        from gnuradio import digital

        super().__init__("softrs_outlet", [], [])
        self._group = group
        self._crc = digital.crc(16, 0x8005, 0, 0, True, True) if ends_in_crc else None  # CRC-16/ARC
        self._end: Any = None  # the news, once it has come
        self._in_tagger = 0  # frames
        self.kept: Any = None
        self._merger, self._is_ours = merger, is_ours
        group.append(self)
        self.message_port_register_in(_IN)
        self.message_port_register_in(_TAGGED)
        self.message_port_register_out(_OUT)
        self.set_msg_handler(_IN, self.handle_frame)
        self.set_msg_handler(_TAGGED, self.handle_tagged)
        self.set_msg_handler(_SYSTEM, self.handle_end)

    def handle_frame(self, pdu: Any) -> None:
        payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        if self._crc and self._crc.compute(list(payload)):
            return
        hard = pmt.is_dict(pmt.car(pdu)) and pmt.eq(pmt.dict_ref(pmt.car(pdu), _STAGE, _HARD),
                                                    _HARD)
        if self._merger.is_new(payload, self._is_ours, hard):
            self._in_tagger += 1
            self.message_port_pub(_OUT, pdu)

    def handle_tagged(self, _: Any) -> None:
        self._in_tagger -= 1
        self._end_if_all_have()

    def handle_end(self, message: Any) -> None:
        while self.nmsgs(_IN):
            self.handle_frame(self.delete_head_nowait(_IN))
        self._end = message
        self._end_if_all_have()

    def _end_if_all_have(self) -> None:
        if all(outlet._end is not None and not outlet._in_tagger for outlet in self._group):
            for outlet in self._group:
                outlet.system_handler(outlet._end)


class _FrameSink(gr.basic_block):
    def __init__(self, take: Callable[[bytes], None]) -> None:
        super().__init__("softrs_frame_sink", [], [])
        self._take = take
        self.message_port_register_in(_IN)
        self.set_msg_handler(_IN, self.handle_frame)
        self.set_msg_handler(_SYSTEM, self.handle_end)

    def handle_frame(self, pdu: Any) -> None:
        self._take(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))

    def handle_end(self, message: Any) -> None:
        while self.nmsgs(_IN):
            self.handle_frame(self.delete_head_nowait(_IN))
        self.system_handler(message)


def replace_kiss_server(take: Callable[[bytes], None]) -> None:
    """The frames for gr-satellites' KISS server go here, and it opens no socket of its own."""
    from satellites.components import datasinks

    datasinks.kiss_server_sink = lambda *_, **__: _FrameSink(take)


def _udp_source(size: int, address: str, port: int, payload: int, _: bool) -> Any:
    from gnuradio import network

    if address not in ("::", "0.0.0.0"):
        raise BadValueError(f"--udp_ip {address}: GNU Radio 3.10 listens on all addresses; leave "
                            "it out, or pass 0.0.0.0 for IPv4 alone")
    return network.udp_source(size, 1, port, 0, payload, False, False, address == "::")


def _udp_sink(size: int, address: str, port: int, payload: int, send_end: bool) -> Any:
    from gnuradio import network

    # This block refuses datagrams under 8 bytes, so Codec2's frames of 7 go in pairs.
    return network.udp_sink(size, 1, address, port, 0, payload * (1 + (payload < 8)), send_end)


def _major_version() -> str:
    import satellites

    return str(satellites.__version__).lstrip("v").partition(".")[0]


def is_known() -> bool:
    """Whether the installed gr-satellites builds its flowgraph in the way that is hooked here."""
    from satellites import core

    flowgraph = getattr(core, "gr_satellites_flowgraph", None)
    return _major_version() in ("4", "5") and all(hasattr(flowgraph, name) for name in _HOOKED)


def _restore_old_names() -> None:
    """Release 4 is for GNU Radio 3.9, yet Debian 12 has it with 3.10, which has moved these."""
    from gnuradio import blocks

    if _major_version() != "4":
        return
    moved = {name: getattr(gr.types, name) for name in ("byte_t", "float_t", "complex_t")}
    for name, value in {**moved, "udp_source": _udp_source, "udp_sink": _udp_sink}.items():
        if not hasattr(blocks, name):
            setattr(blocks, name, value)


def _our_receiver(flowgraph: Any, transmitter: dict[str, Any], link: Link, algorithm: str = "auto",
                  threads: int = 1, max_load: float | None = 0.25, **options: Any) -> Any:
    """None for the classic receiver, and for a modulation or a sample rate that it cannot take."""
    if algorithm == "hard" or transmitter["modulation"] not in _WAVEFORMS:
        return None
    middle, deviation = (transmitter.get(key, 0) for key in ("af_carrier", "deviation"))
    frequency = getattr(flowgraph.options, "f_offset", None) if link._is_psk else 0
    samples = sample_format(link, "iq" if flowgraph.iq else "audio", flowgraph.samp_rate,
                            frequency or 0, (middle - deviation, middle + deviation) if middle
                            else None)
    try:
        return _softrs.receiver(link, samples, decoder_options(algorithm, options), threads,
                                max_load or 0, False)
    except BadValueError:
        return None


def _with_our_receivers(original: Callable[..., None], tally: Tally,
                        options: dict[str, Any]) -> Callable[..., None]:
    def add_transmitter(flowgraph: Any, key: str, transmitter: dict[str, Any]) -> None:
        vars(flowgraph).pop("get_deframer", None)  # that of the transmitter before
        link, framing = None, transmitter["framing"]
        try:
            link = link_for(transmitter)
        except BadValueError as reason:
            print(f"softrs: {key} runs unchanged: {reason}", file=sys.stderr)
        else:
            flowgraph.get_deframer = lambda _: lambda **_: deframer(link or "", **options)

        def connect_to_data(key: str, transmitter: dict[str, Any], source: Any) -> None:
            connect = type(flowgraph)._connect_transmitter_to_data
            if "additional_data" in transmitter:  # which needs the deframer's other ports
                connect(flowgraph, key, transmitter, source)
                return
            merger, sources = _Merger(), [source]
            if link:
                tally._mergers.append(merger)
                tally.transmitters.append(key)
                tally._links.append(link)
                if ours := _our_receiver(flowgraph, transmitter, link, **options):
                    flowgraph.connect(flowgraph, ours)
                    merger.has_ours = True
                    sources.append(ours)
            group = vars(flowgraph).setdefault("_softrs_outlets", [])
            for block in sources:
                outlet = _Outlet(group, merger, block is not source,
                                 bool(link and FRAMINGS[framing].ends_in_crc))
                flowgraph.msg_connect((block, "out"), (outlet, "in"))
                connect(flowgraph, key, transmitter, outlet)
                tagger = flowgraph._taggers[key]
                flowgraph.msg_connect((tagger, "out"), (outlet, "tagged"))  # after the sinks
                # gr-satellites keeps one tagger for each transmitter, and the next would free it.
                outlet.kept = block, tagger

        flowgraph._connect_transmitter_to_data = connect_to_data
        original(flowgraph, key, transmitter)

    add_transmitter.__wrapped__ = original  # type: ignore[attr-defined]
    return add_transmitter


def use_in_gr_satellites(**options: Any) -> Tally:
    """Gives our receiver to each gr-satellites flowgraph that is made from now on.

    That is the Satellite decoder block too. The options are those of deframer(). Unless the
    algorithm is "hard", our demodulator runs beside its own. A transmitter whose framing has no
    link stays as it is, with a note. The result counts `frames`, and those `saved` by us.
    """
    try:
        import satellites.core
    except ImportError as error:
        raise ImportError(f"{sys.executable} cannot import gr-satellites ({error}); "
                          f"{INSTALL_ADVICE}") from error
    Receiver("ax100", **options)  # refuses a bad option now
    tally = Tally()
    if not is_known():
        print(f"softrs: gr-satellites {satellites.__version__} runs unchanged, as it is not known "
              "how to give it our receiver; use a release from 4.4 to 5.9", file=sys.stderr)
        return tally
    _restore_old_names()
    flowgraph = satellites.core.gr_satellites_flowgraph
    method = flowgraph._init_demodulator_deframer
    flowgraph._init_demodulator_deframer = _with_our_receivers(
        getattr(method, "__wrapped__", method), tally, options)
    return tally
