# SPDX-License-Identifier: GPL-3.0-or-later
"""What the whole receiver costs from samples, against demodulators alone."""

import time

import numpy as np
from gnuradio import blocks, softrs
from gnuradio.softrs._sim.signals import classic

import radios
from transmitters import payloads_for

from .demodulators import (AO40, AX100, BY70, FUNCUBE, FX25, GOES, IQ, METEOR, OFFSET, RS41, USP,
                           WEATHER)
from .native import kernels
from .peers import demodulator, run_chain

ROUNDS, SYMBOLS = 3, 400_000
CASES = [(AX100, IQ), (AX100, {"audio": 1.25}), (USP, IQ), (USP, {"audio": 1.25}),
         (RS41, {"h": 1}), (RS41, {"h": 1, "audio": 1.25}), (FX25, {"audio": 5500}),
         (BY70, {"doppler": 1500}), (AO40, FUNCUBE), (METEOR, WEATHER), (OFFSET, WEATHER),
         (GOES, {"rate": 2317570})]


def signals(link, channel, rng):
    """Clear bursts, the same frames without a break, and noise."""
    rate, is_psk = channel.get("rate", 48000), link.waveform.endswith("psk")
    symbols = SYMBOLS * min(link.baud / 9600, 4) ** 0.7
    sent = payloads_for(link, int(symbols / 8 / link.max_payload * link.rate()) + 1, rng)
    sent = [b"\xf0" + payload[1:] for payload in sent]  # RS41's long type
    make = {"fsk": radios.fsk_pass, "afsk": radios.afsk_pass}.get(link.waveform, radios.psk_pass)
    level = 20 if link.waveform == "afsk" else 10
    yield "bursts", make(link, sent, level, rng, **channel, **{"burst": True} if is_psk else {})
    if link.waveform == "fsk":
        iq = radios.with_noise(radios.fsk(2.0 * link.transmit(sent) - 1, rate / link.baud,
                                          link._index, rng), rate / link.baud, 10, rng)
        yield "locked", radios.discriminated(iq, rate / link.baud) if "audio" in channel else iq
    elif is_psk:
        yield "locked", make(link, sent, level, rng, **channel)
    yield "noise", make(link, sent, -100, rng, **channel)


def peer_seconds(link, samples, rate):
    is_iq = np.iscomplexobj(samples)
    chain = [demodulator(link, rate, is_iq)] if link.waveform.endswith("fsk") else \
        classic.psk_chain(softrs.Link("ccsds", baud=link.baud), "iq" if is_iq else "audio", rate, 0)
    bare = run_chain(samples, blocks.copy(samples.itemsize), keep=False)[1]
    return run_chain(samples, *chain, keep=False)[1] - bare


def our_seconds(link, samples, rate):
    receiver = softrs.Receiver(link, input="iq" if np.iscomplexobj(samples) else "audio",
                               sample_rate=rate)
    start = time.process_time()
    receiver.feed(samples)
    return time.process_time() - start


def main():
    rng = np.random.default_rng(1)
    print("Times the cost of gr-satellites' demodulator; for PSK, of GNU Radio's own loops.\n"
          "Each has the widest kernels, then AVX2, and the share of a core that the first takes.\n")
    for link, channel in CASES:
        rate, row = channel.get("rate", 48000), ""
        for name, samples in signals(link, channel, rng):
            samples = np.ascontiguousarray(samples, np.complex64 if np.iscomplexobj(samples)
                                           else np.float32)
            samples /= samples.std() if link.waveform.endswith("psk") else 1
            peer = min(peer_seconds(link, samples, rate) for _ in range(ROUNDS))
            ours = min(our_seconds(link, samples, rate) for _ in range(ROUNDS))
            with kernels("avx2") as present:
                narrower = min(our_seconds(link, samples, rate)
                               for _ in range(ROUNDS)) if present else np.nan
            load = ours * rate / len(samples)
            row += f"  {name} {ours / peer:4.1f} {narrower / peer:4.1f} ({load:.1%})"
        print(f"{link.name:<18}{'audio' if channel.get('audio') else 'iq':<6}{row}", flush=True)
