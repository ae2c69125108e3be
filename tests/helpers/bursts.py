# SPDX-License-Identifier: GPL-3.0-or-later
"""Running RS Transmitter to the end of its PDUs."""

import numpy as np
import pmt
from gnuradio import blocks, gr

from graphs import make_pdu, post, run


def pdus_of(payloads):
    return [make_pdu(np.frombuffer(payload, np.uint8)) for payload in payloads]


def sent_by(transmitter, messages, *limits):
    """The samples and their tags. The block is then told that its source has ended."""
    is_iq = transmitter.output_signature().sizeof_stream_item(0) == gr.sizeof_gr_complex
    graph, sink = gr.top_block(), blocks.vector_sink_c() if is_iq else blocks.vector_sink_f()
    graph.connect(transmitter, sink)
    for message in messages:
        post(transmitter, message)
    post(transmitter, pmt.cons(pmt.intern("done"), pmt.from_long(1)), "system")
    run(graph, *limits)
    return np.array(sink.data(), np.complex64 if is_iq else np.float32), sink.tags()
