# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's JT65 receiver, on the output of WSJT-X's own programs."""

import re

import numpy as np
import pytest
from gnuradio import blocks, gr, softrs
from scipy.io import wavfile

from commands import ROOT, execute
from documents import snippets


@pytest.fixture(scope="module")
def manual():
    names = {}
    exec("\n".join(snippets(ROOT / "docs/reference/jt65.md", "python")), names)
    return names


def jt65code(message):
    """Its 12 packed symbols, and its 63 tones."""
    output = execute("jt65code", message).stdout.partition("6-bit symbols")[2]
    numbers = [int(number) for number in re.findall(r"\d+", output)]
    return numbers[:12], numbers[12:]


def test_the_manual_quotes_jt65code(manual):
    [quoted] = snippets(ROOT / "docs/reference/jt65.md", "text")
    assert quoted.partition("\n")[2] in execute("jt65code", "G0XYZ K1ABC FN42").stdout
    assert manual["tones"].tolist() == jt65code("G0XYZ K1ABC FN42")[1]


@pytest.mark.parametrize("message", ["CQ DL1ABC JO62", "K1ABC G0XYZ -21", "HELLO WORLD"])
def test_noisy_tones_of_jt65code_give_its_packed_message(manual, message, rng):
    packed, tones = jt65code(message)
    noise = rng.normal(0, 0.37, (2, 63, 64))
    powers = abs(np.eye(64)[tones] + noise[0] + 1j * noise[1]) ** 2
    assert manual["decode_jt65"](powers) == packed
    assert manual["decode_jt65"](noise[0] ** 2 + noise[1] ** 2) is None


def test_a_recording_of_jt65sim_decodes_far_below_the_hard_threshold(manual, in_tmp):
    execute("jt65sim", "-p", "-n", 1, "-s", r"\-24", "-M", "CQ DL1ABC JO62")
    [path] = in_tmp.glob("*.wav")
    rate, audio = wavfile.read(path)
    powers = manual["tone_powers"](audio, rate, 1.0, 1500)
    packed, tones = jt65code("CQ DL1ABC JO62")
    assert (powers.argmax(axis=1) != tones).sum() > 25
    assert manual["decode_jt65"](powers) == packed


def test_a_vector_map_does_the_reordering_in_a_flowgraph(manual):
    order = 64 * manual["place_of_symbol"][:, None] + manual["tone_of_value"]
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_f(manual["powers"].ravel(), vlen=order.size),
                  blocks.vector_map(4, [order.size], [[(0, int(i)) for i in order.ravel()]]),
                  blocks.vector_to_stream(4, order.size),
                  softrs.soft_decoder_fb(softrs.Code.preset("jt65"), input="powers"), sink)
    graph.run()
    assert sink.data() == jt65code("G0XYZ K1ABC FN42")[0]
