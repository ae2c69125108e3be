# SPDX-License-Identifier: GPL-3.0-or-later
"""Links that are set otherwise than their senders, and the hints that follow."""

import numpy as np
import pytest
from gnuradio import softrs

from signals import add_noise, modulate
from transmitters import good, payloads_for, sigma_at, signal

NGHAM_MARKER = "5de62a7e"
WRONG_CODE = "the sync word fits and the code does not"


def frames_and_hints(link, soft):
    receiver = softrs.Receiver(link, effort="low")
    return receiver.feed(soft) + receiver.finish(), receiver.hints


def with_bytes_skipped(link, payload, extra):
    return np.insert(signal(link, [payload]), 32, modulate(list(extra)))


@pytest.mark.parametrize("options", [{}, {"randomize": False}, {"interleave": 4}], ids=str)
@pytest.mark.parametrize("skipped", [1, 3])
@pytest.mark.parametrize("gap", [0, 300])
def test_codewords_that_start_late_fail_with_a_hint(options, skipped, gap, rng):
    link = softrs.Link("ccsds", **options)
    soft = np.concatenate([part for payload in payloads_for(link, 300 // link.interleave, rng)
                           for part in (with_bytes_skipped(link, payload, b"\xa5" * skipped),
                                        np.zeros(gap))])
    frames, hints = frames_and_hints(link, add_noise(soft, 0.2, rng))
    assert len(frames) >= 300 // link.interleave and good(frames) == []
    assert [hint.endswith(f"try skip_bytes = {skipped}") for hint in hints] == [True]


def test_one_frame_that_starts_late_gets_no_hint_and_costs_no_other(rng):
    link = softrs.Link("ccsds")
    first, *payloads = payloads_for(link, 5, rng)
    soft = np.append(with_bytes_skipped(link, first, b"\xa5"), signal(link, payloads))
    frames, hints = frames_and_hints(link, soft)
    assert (good(frames), hints) == (payloads, [])


def bursts_of_another_code(count, rng):
    """As NGHam's: a preamble, the sync word, and fewer bytes than a CCSDS frame has."""
    return np.concatenate([
        np.append(modulate(list(bytes.fromhex("aaaaaaaa" + NGHAM_MARKER) + rng.bytes(114))),
                  np.zeros(3000)) for _ in range(count)])


def test_strong_sync_words_before_another_code_get_a_hint(rng):
    link = softrs.Link("ccsds", marker=NGHAM_MARKER)
    _, hints = frames_and_hints(link, add_noise(bursts_of_another_code(4, rng), 0.1, rng))
    assert [WRONG_CODE in hint for hint in hints] == [True]

    live = softrs.Receiver(link, effort="low")
    live.feed(add_noise(bursts_of_another_code(20, rng), 0.1, rng))
    assert live.hints == hints


def test_one_good_frame_shows_that_the_code_fits(rng):
    link = softrs.Link("ccsds", marker=NGHAM_MARKER)
    payloads = payloads_for(link, 1, rng)
    soft = np.append(bursts_of_another_code(6, rng), signal(link, payloads))
    frames, hints = frames_and_hints(link, add_noise(soft, 0.1, rng))
    assert (good(frames), hints) == (payloads, [])


@pytest.mark.parametrize("shape", [np.array, np.sign, lambda soft: np.clip(8 * soft, -1, 1)],
                         ids=["soft", "sliced", "clipped"])
def test_a_weak_signal_is_not_blamed_on_the_code(shape, rng):
    link = softrs.Link("ccsds")
    soft = add_noise(signal(link, payloads_for(link, 300, rng)), sigma_at(link, 4), rng)
    receiver = softrs.Receiver(link, "hard")
    frames = receiver.feed(shape(soft)) + receiver.finish()
    assert len(frames) > 200 and (good(frames), receiver.hints) == ([], [])
