# SPDX-License-Identifier: GPL-3.0-or-later
"""Running blocks on arrays and messages."""

import re
import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr

PATIENCE = 600  # seconds; only a hang takes so long, even on a busy machine


def make_tag(offset, key, value=0):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value),
                             "srcid": pmt.PMT_F})


def source(values, tags=(), repeat=False):
    values = np.asarray(values).ravel()
    if values.dtype == np.uint16:
        return blocks.vector_source_s(values.view(np.int16).tolist(), repeat, 1, list(tags))
    make = {"f": blocks.vector_source_f, "c": blocks.vector_source_c}.get(values.dtype.kind,
                                                                          blocks.vector_source_b)
    return make(values.tolist(), repeat, 1, list(tags))


def finish(graph):
    """Waits for a started flowgraph, and fails if it hangs."""
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(PATIENCE)
    assert not waiter.is_alive(), "the flowgraph hangs"


def run(graph, *arguments):
    graph.start(*arguments)
    finish(graph)


def wait_until(condition):
    """It rests longer after a condition that is slow to check, to leave the cores to the work."""
    deadline, started = time.monotonic() + PATIENCE, time.thread_time()
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph stalled"
        time.sleep(np.clip(20 * (time.thread_time() - started), 0.005, 0.1))
        started = time.thread_time()


def gives_shorts(block):
    return block.to_basic_block().output_signature().sizeof_stream_item(0) == gr.sizeof_short


def sink_for(block):
    return blocks.vector_sink_s() if gives_shorts(block) else blocks.vector_sink_b()


def through(values, *chain, tags=()):
    """The sink's bytes or shorts, and its tags, after a chain of blocks."""
    graph, sink = gr.top_block(), sink_for(chain[-1])
    graph.connect(source(values, tags), *chain, sink)
    run(graph)
    return np.array(sink.data()).astype(np.uint16 if gives_shorts(chain[-1]) else np.uint8), \
        sink.tags()


def trickle(items):
    """A block that passes on a few floats a call."""
    block = blocks.copy(gr.sizeof_float)
    block.set_max_noutput_items(items)
    return block


def tag_values(tags, key):
    return [(tag.offset, pmt.to_python(tag.value)) for tag in tags if str(tag.key) == key]


def make_pdu(values, **metadata):
    values = np.asarray(values)
    make = {"float32": pmt.init_f32vector, "int8": pmt.init_s8vector, "uint8": pmt.init_u8vector,
            "int16": pmt.init_s16vector, "uint16": pmt.init_u16vector}
    return pmt.cons(pmt.to_pmt(metadata), make[values.dtype.name](values.size, values.tolist()))


def post(block, message, port="in"):
    block.to_basic_block()._post(pmt.intern(port), message)


class Store:
    """Keeps the PDUs of a message port."""

    def __init__(self, graph, block, port):
        self._debug = blocks.message_debug()
        graph.msg_connect((block, port), (self._debug, "store"))

    def __len__(self):
        return self._debug.num_messages()

    def __getitem__(self, index):
        if index >= len(self):
            raise IndexError(index)
        message = self._debug.get_message(index)
        return pmt.to_python(pmt.car(message)) or {}, pmt.to_python(pmt.cdr(message)).tobytes()

    def item_sizes(self):
        return {pmt.uniform_vector_itemsize(pmt.cdr(self._debug.get_message(index)))
                for index in range(len(self))}

    def is_idle(self):
        return self._debug.nmsgs(pmt.intern("store")) == 0

    def payloads(self):
        return [payload for _, payload in self]


def handle(block, messages, done, ports=("out", "fail")):
    """Posts the messages, and runs until `done` holds of the stores."""
    graph = gr.top_block()
    stores = [Store(graph, block, port) for port in ports]
    for message in messages:
        post(block, message)
    graph.start()
    try:
        wait_until(lambda: done(*stores) and all(store.is_idle() for store in stores))
    finally:
        graph.stop()
        finish(graph)
    return stores


def hints(capfd):
    return [line for line in "".join(capfd.readouterr()).splitlines() if ":warning:" in line]


def hint_ids(*texts):
    """The identifiers that start the hints in these texts or logs."""
    return re.findall(r"(?:^|: )\[([a-z-]+)\] ", "\n".join(texts), re.M)


def deframe(stream, *chain, tags=()):
    """The "out" and "fail" stores of the deframer that ends the chain."""
    graph = gr.top_block()
    graph.connect(source(stream, tags), *chain)
    out, fail = Store(graph, chain[-1], "out"), Store(graph, chain[-1], "fail")
    run(graph)
    return out, fail


def reduced_chain(graph, soft, reliability, decoder):
    """Connects a block of soft bits through the two receiving blocks, and returns the sink."""
    sink = sink_for(decoder)
    graph.connect(soft, reliability, decoder, sink)
    graph.connect((reliability, 1), (decoder, 1))
    return sink
