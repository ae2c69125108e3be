# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting our receiver in place of gr-satellites' deframers."""

from __future__ import annotations

import sys
from typing import Any, Callable, NamedTuple

import pmt
from gnuradio import gr

from ._link import Link
from ._link_blocks import deframer
from ._receiver import Receiver

INSTALL_ADVICE = ("install gr-satellites, on Debian or Ubuntu with `sudo apt install "
                  "gr-satellites`, else from https://github.com/daniestevez/gr-satellites")
_HOOKED = ("_deframer_hooks", "_init_demodulator_deframer", "_connect_transmitter_to_data")
_IN, _OUT, _SYSTEM, _STAGE, _HARD = map(pmt.intern, ("in", "out", "system", "rs_stage", "hard"))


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
_SATYAML_KEYS = {"frame size": "frame_size", "precoding": "precoding", "RS basis": "basis",
                 "RS interleaving": "interleave", "convolutional": "convolutional"}


def link_for(transmitter: dict[str, Any]) -> Link:
    """From a transmitter's entry in a SatYAML file. A ValueError says why there is none."""
    if transmitter["framing"] not in FRAMINGS:
        raise ValueError(f"there is no link for its framing, {transmitter['framing']}")
    framing = FRAMINGS[transmitter["framing"]]
    options = {**framing.options, "baud": round(transmitter["baudrate"])}
    options.update({name: transmitter[key] for key, name in _SATYAML_KEYS.items()
                    if key in transmitter})
    if transmitter.get("scrambler") == "none":
        options["randomize"] = False
    return Link(framing.link, **options)


class Tally:
    """The frames that went to gr-satellites so far, and how many only soft decoding saved."""

    def __init__(self) -> None:
        self._outlets: list[_Outlet] = []
        self.transmitters: list[str] = []  # those that have our receiver

    @property
    def frames(self) -> int:
        return sum(outlet.frames for outlet in self._outlets)

    @property
    def saved(self) -> int:
        return sum(outlet.saved for outlet in self._outlets)

    def __str__(self) -> str:
        return (f"{self.frames} frames: {self.frames - self.saved} by hard decoding, "
                f"{self.saved} saved by soft decoding alone")


def _crc16_arc(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xa001 if crc & 1 else 0)
    return crc


class _Outlet(gr.basic_block):
    """Follows a deframer. It counts the frames, and passes on those that gr-satellites' own would.

    A satellite's transmitters share their sinks, which stop when the first one's input ends. So
    the outlets of a `group` hold back the news of the end until every one has had it.
    """

    def __init__(self, group: list[_Outlet], ends_in_crc: bool) -> None:
        super().__init__("softrs_outlet", [], [])
        self._group, self._ends_in_crc = group, ends_in_crc
        self._ended = False
        self.frames = self.saved = 0
        group.append(self)
        self.message_port_register_in(_IN)
        self.message_port_register_out(_OUT)
        self.set_msg_handler(_IN, self.handle_frame)
        self.set_msg_handler(_SYSTEM, self.handle_end)

    def handle_frame(self, pdu: Any) -> None:
        if self._ends_in_crc and _crc16_arc(bytes(pmt.u8vector_elements(pmt.cdr(pdu)))):
            return
        self.frames += 1
        self.saved += not pmt.eq(pmt.dict_ref(pmt.car(pdu), _STAGE, _HARD), _HARD)
        self.message_port_pub(_OUT, pdu)

    def handle_end(self, message: Any) -> None:
        while self.nmsgs(_IN):
            self.handle_frame(self.delete_head_nowait(_IN))
        is_news, self._ended = not self._ended, True
        if not all(outlet._ended for outlet in self._group):
            return
        self.system_handler(message)
        for outlet in self._group if is_news else ():
            if outlet is not self:
                outlet._post(_SYSTEM, message)


def _udp_source(size: int, address: str, port: int, payload: int, _: bool) -> Any:
    from gnuradio import network

    if address not in ("::", "0.0.0.0"):
        raise ValueError(f"--udp_ip {address}: GNU Radio 3.10 listens on all addresses; leave it "
                         "out, or pass 0.0.0.0 for IPv4 alone")
    return network.udp_source(size, 1, port, 0, payload, False, False, address == "::")


def _udp_sink(size: int, address: str, port: int, payload: int, send_end: bool) -> Any:
    from gnuradio import network

    # This block refuses datagrams under 8 bytes, so Codec2's frames of 7 go in pairs.
    return network.udp_sink(size, 1, address, port, 0, payload * (1 + (payload < 8)), send_end)


def _restore_old_names() -> None:
    """Debian 12's gr-satellites 4.4 uses these, which GNU Radio 3.10 has moved."""
    from gnuradio import blocks

    moved = {name: getattr(gr.types, name) for name in ("byte_t", "float_t", "complex_t")}
    for name, value in {**moved, "udp_source": _udp_source, "udp_sink": _udp_sink}.items():
        if not hasattr(blocks, name):
            setattr(blocks, name, value)


def _with_our_deframers(original: Callable[..., None], tally: Tally,
                        options: dict[str, Any]) -> Callable[..., None]:
    def add_transmitter(flowgraph: Any, key: str, transmitter: dict[str, Any]) -> None:
        # The class keeps its own hooks, since they also declare the command's options.
        flowgraph._deframer_hooks = dict(type(flowgraph)._deframer_hooks)
        ours = None
        try:
            link = link_for(transmitter)
        except ValueError as reason:
            print(f"softrs: {key} runs unchanged: {reason}", file=sys.stderr)
        else:
            framing = transmitter["framing"]
            ours = FRAMINGS[framing]
            flowgraph._deframer_hooks[framing] = lambda **_: deframer(link, **options)

        def connect_to_data(key: str, transmitter: dict[str, Any], source: Any) -> None:
            if "additional_data" not in transmitter:  # which needs the deframer's other ports
                group = vars(flowgraph).setdefault("_softrs_outlets", [])
                outlet = _Outlet(group, bool(ours and ours.ends_in_crc))
                flowgraph.msg_connect((source, "out"), (outlet, "in"))
                source = outlet
                if ours:
                    tally._outlets.append(outlet)
                    tally.transmitters.append(key)
            type(flowgraph)._connect_transmitter_to_data(flowgraph, key, transmitter, source)

        flowgraph._connect_transmitter_to_data = connect_to_data
        original(flowgraph, key, transmitter)

    add_transmitter.__wrapped__ = original  # type: ignore[attr-defined]
    return add_transmitter


def use_in_gr_satellites(**options: Any) -> Tally:
    """Gives our receiver to each gr-satellites flowgraph that is made from now on.

    That is the Satellite decoder block too. The options are those of deframer(). A transmitter
    whose framing has no link stays as it is, with a note. The result counts `frames`, and those
    `saved` by soft decoding alone.
    """
    try:
        from satellites.core import gr_satellites_flowgraph as flowgraph
    except ImportError as error:
        raise ImportError(f"{sys.executable} cannot import gr-satellites ({error}); "
                          f"{INSTALL_ADVICE}") from error
    if not all(hasattr(flowgraph, name) for name in _HOOKED):
        raise ImportError("this gr-satellites builds its flowgraph in a way that is not known "
                          "here; use a release from 4.4 on")
    Receiver("ax100", **options)  # refuses a bad option now
    _restore_old_names()
    tally, method = Tally(), flowgraph._init_demodulator_deframer
    flowgraph._init_demodulator_deframer = _with_our_deframers(
        getattr(method, "__wrapped__", method), tally, options)
    return tally
