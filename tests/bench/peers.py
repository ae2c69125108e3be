# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-satellites' demodulators, as it ships them, on arrays."""

import argparse
import time

import numpy as np
from gnuradio import blocks, gr
from gnuradio.softrs import _satellite

from commands import require


def demodulator(link, rate, is_iq, frequency=0, index=None):
    require("gr_satellites")
    _satellite._restore_old_names()
    from satellites.components import demodulators

    name = "bpsk" if link.waveform.endswith("psk") else link.waveform
    kind = getattr(demodulators, f"{name}_demodulator")
    parser = argparse.ArgumentParser()
    kind.add_options(parser)
    zero, one = link._tones
    settings = {"fsk": {"deviation": (index or link._index) * link.baud / 2},
                "afsk": {"af_carrier": (zero + one) / 2, "deviation": (one - zero) / 2}}.get(
        link.waveform, {"f_offset": frequency, "differential": link.waveform == "dbpsk"})
    return kind(link.baud, rate, is_iq, options=parser.parse_args([]), **settings)


def run_chain(samples, *chain, keep=True):
    """The output, and the processor's seconds over all threads."""
    graph = gr.top_block()
    source = (blocks.vector_source_c if np.iscomplexobj(samples)
              else blocks.vector_source_f)(samples)
    size = chain[-1].output_signature().sizeof_stream_item(0)
    sink = blocks.vector_sink_f() if keep else blocks.null_sink(size)
    graph.connect(source, *chain, sink)
    start = time.process_time()
    graph.run()
    seconds = time.process_time() - start
    return np.array(sink.data(), np.float32) if keep else None, seconds
