# SPDX-License-Identifier: GPL-3.0-or-later
"""The usual demodulators, from GNU Radio's own blocks, to measure ours against."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, filter, gr
from gnuradio.filter import firdes
from numpy.typing import NDArray

from ..._arrays import Floats
from ..._link import Link
from .passes import ROLLOFF, half_width_of

# For FSK, gr-satellites' settings. PSK's loops are narrower than its, as weak signals need.
_FSK_CLOCK = {"loop_bw": 0.06, "ted_gain": 1.47, "most_error": 0.004}
_PSK_CLOCK = {"loop_bw": 0.001, "ted_gain": 0.4, "most_error": 0.0005}
_COSTAS_WIDTHS = {2: 0.008, 4: 0.002}  # the loop's bandwidth in radians a symbol, by PSK's order
_DC_SYMBOLS = 32  # over which FSK's frequency offset is averaged
_PAIRING_HALVES = 64  # over which Manchester's halves are paired one way


def _channel(block: Any, rate: float, frequency: float, half_width: float) -> Any:
    return block(1, firdes.low_pass(1, rate, half_width, 0.2 * half_width), frequency, rate)


def _clock(block: Any, sps: float, loop_bw: float, ted_gain: float, most_error: float) -> Any:
    return block(digital.TED_GARDNER, sps, loop_bw, 1.0, ted_gain, most_error * sps, 1,
                 digital.constellation_bpsk().base(), digital.IR_MMSE_8TAP)


def fsk_chain(link: Link, input: str, rate: float) -> list[Any]:
    """Its last discriminator gives +-1, as the clock's loop expects."""
    sps, chain = rate / link.values_per_second, []
    if input == "iq":
        chain += [_channel(filter.freq_xlating_fir_filter_ccf, rate, 0, half_width_of(link)),
                  analog.quadrature_demod_cf(1 / math.pi)]
    index = link._index
    if link.waveform == "afsk":
        zero, one = link._tones
        index = (one - zero) / link.values_per_second
        half_width = (abs(one - zero) + link.values_per_second) / 2
        chain += [_channel(filter.freq_xlating_fir_filter_fcf, rate, (zero + one) / 2, half_width),
                  analog.quadrature_demod_cf(1 / math.pi)]
    return [*chain, filter.fir_filter_fff(1, [1 / index] * round(sps)),
            filter.dc_blocker_ff(round(_DC_SYMBOLS * sps), True),
            _clock(digital.symbol_sync_ff, sps, **_FSK_CLOCK)]


def psk_chain(link: Link, input: str, rate: float, frequency: float) -> list[Any]:
    """OQPSK's clock needs its rails in step, so its chain ends before that."""
    sps, order = rate / (link.baud or 1), 2 if link.modulation == "bpsk" else 4
    taps = firdes.root_raised_cosine(1, sps, 1, ROLLOFF, round(11 * sps))
    block = filter.freq_xlating_fir_filter_ccf if input == "iq" else \
        filter.freq_xlating_fir_filter_fcf
    chain = [block(1, taps, frequency, rate), analog.agc_cc(1e-4, 1, 1)]
    if link.modulation == "oqpsk":
        return [*chain, digital.costas_loop_cc(_COSTAS_WIDTHS[order] / sps, order)]
    chain.append(_clock(digital.symbol_sync_cc, sps, **_PSK_CLOCK))
    return chain if link.waveform == "dbpsk" else \
        [*chain, digital.costas_loop_cc(_COSTAS_WIDTHS[order], order)]


def _run(samples: NDArray[Any], chain: list[Any], gives_floats: bool) -> NDArray[Any]:
    graph = gr.top_block()
    source = blocks.vector_source_c if samples.dtype.kind == "c" else blocks.vector_source_f
    sink = blocks.vector_sink_f() if gives_floats else blocks.vector_sink_c()
    graph.connect(source(samples), *chain, sink)
    graph.run()
    return np.array(sink.data(), np.float32 if gives_floats else np.complex64)


def _paired(halves: NDArray[Any]) -> NDArray[Any]:
    """Manchester's symbols: a half less the next, where the steps between them are the larger."""
    steps = halves[:-1] - halves[1:]
    rows = steps[:len(steps) // _PAIRING_HALVES * _PAIRING_HALVES].reshape(
        -1, _PAIRING_HALVES // 2, 2)
    symbols: NDArray[Any] = rows[np.arange(len(rows)), :, abs(rows).sum(1).argmax(1)].ravel()
    return symbols


def _symbols(link: Link, input: str, rate: float, frequency: float,
             samples: NDArray[Any]) -> NDArray[Any]:
    if link._is_manchester:
        halves = link._changed(manchester=False, baud=2 * (link.baud or 0), tones=link._tones)
        return _paired(_symbols(halves, input, rate, frequency, samples))
    if link.waveform.endswith("fsk"):
        return _run(samples, fsk_chain(link, input, rate), True)
    # On loud input the AGC runs away, and Symbol Sync then hangs its flowgraph.
    symbols = _run(samples / samples.std(), psk_chain(link, input, rate, frequency), False)
    if link.modulation == "oqpsk":
        sps = rate / (link.baud or 1)
        times = np.arange(len(symbols))
        late = np.interp(times + sps / 2, times, symbols.imag)
        symbols = _run(symbols.real + 1j * late,
                       [_clock(digital.symbol_sync_cc, sps, **_PSK_CLOCK)], False)
    return symbols


def demodulate(link: Link, input: str, rate: float, frequency: float,
               samples: NDArray[Any]) -> Floats:
    symbols = _symbols(link, input, rate, frequency, samples)
    if link.waveform == "dbpsk":
        symbols = symbols[1:] * symbols[:-1].conj()
    soft: Floats = symbols.real if link.modulation == "bpsk" else symbols.view(np.float32)
    return soft
