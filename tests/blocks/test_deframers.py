# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, softrs

from captures import RECORDINGS, receiver, recording
from graphs import deframe
from signals import (AX100_MARKER, CCSDS_MARKER, add_noise, ax100_frame, ccsds_frame, golay, lost,
                     modulate, random_words, randomiser, sigma_of, with_gaps)


def ax100_word(n, rng):
    return random_words(softrs.Code.preset("ccsds-223-conventional", n), 1, rng)[0]


def messages(words, parity=32):
    return [word[:-parity].tobytes() for word in words]


def test_the_test_signals_have_the_standard_randomiser_and_a_golay_code():
    assert randomiser(5).tobytes().hex() == "ff480ec09a"
    assert min(bin(golay(data)).count("1") for data in range(1, 4096)) == 8


@pytest.mark.parametrize("size, basis, depth, randomize", [
    (223, "dual", 1, True), (1115, "dual", 5, True), (114, "conventional", 1, False),
    (200, "conventional", 2, True)])
@pytest.mark.parametrize("sign, gap", [(1, 0), (-1, 400)])
def test_ccsds_frames_come_out_once_in_either_polarity(size, basis, depth, randomize, sign, gap,
                                                       rng):
    code = softrs.Code(size // depth + 32, size // depth, 8, 0x187, 112, 11, basis,
                       interleave=depth)
    words = random_words(code, 20, rng)
    clean, ends = with_gaps([ccsds_frame(word, randomize) for word in words], rng, gap)
    cutter = blocks.copy(gr.sizeof_float)
    cutter.set_max_noutput_items(61)
    out, _ = deframe(sign * add_noise(clean, 0.42, rng), cutter,
                     softrs.ccsds_deframer(size, basis, depth, randomize))
    assert out.payloads() == messages(words, 32 * depth)
    assert [(meta["offset"], meta["inverted"]) for meta, _ in out] == [
        (end - 32 - 8 * words.shape[1], sign < 0) for end in ends]


def test_ax100_frames_of_every_length_with_any_flags(rng):
    words = [ax100_word(n, rng) for n in range(33, 256)]
    clean, _ = with_gaps([ax100_frame(word, len(word) % 16) for word in words], rng)
    out, _ = deframe(-1e20 * add_noise(clean, 0.4, rng), softrs.ax100_deframer())
    assert out.payloads() == messages(words)


def test_the_length_word_is_decoded_softly(rng):
    word = ax100_word(100, rng)
    frame = ax100_frame(word)
    frame[33:51:3] *= -0.2  # six errors, where hard decoding corrects three
    assert deframe(frame, softrs.ax100_deframer())[0].payloads() == messages([word])


@pytest.mark.parametrize("name, frame, deframer", [
    ("ccsds-223", ccsds_frame, softrs.ccsds_deframer),
    ("ccsds-223-conventional", ax100_frame, softrs.ax100_deframer)])
def test_framing_loses_no_frame_that_the_bare_decoder_gets(name, frame, deframer, rng):
    code = softrs.Code.preset(name)
    words = random_words(code, 600, rng)
    clean, ends = with_gaps([frame(word) for word in words], rng)
    noisy = add_noise(clean, sigma_of(255, 223, 4.3), rng)
    bare = noisy[ends[:, None] + np.arange(-2040, 0)] * -modulate(randomiser(255))
    missed = lost(softrs.Decoder(code, threads=2).decode(bare), words)
    out, fail = deframe(noisy, deframer())
    assert out.payloads() == messages(words[~missed])
    assert 0 < missed.sum() and abs(len(fail) - missed.sum()) <= 1


@pytest.mark.parametrize("randomize", [True, False])
@pytest.mark.parametrize("lead", [0, 3, 8, 40, 96, 1000])
def test_a_false_marker_neither_hides_nor_shifts_a_frame(ccsds, rng, randomize, lead):
    words = random_words(ccsds, 1, rng)
    false = modulate(list(CCSDS_MARKER.to_bytes(4, "big")))
    stream = np.concatenate([false, rng.choice([-1, 1], lead), ccsds_frame(words[0], randomize)])
    out, _ = deframe(stream, softrs.ccsds_deframer(randomize=randomize))
    assert out.payloads() == messages(words)


def test_a_marker_inside_a_frame_changes_nothing(ccsds, rng):
    message = rng.integers(0, 256, 223, np.uint8)
    message[4:8] = list(CCSDS_MARKER.to_bytes(4, "big"))
    stream = np.append(ccsds_frame(ccsds.encode(message), False), rng.standard_normal(3000))
    out, fail = deframe(stream, softrs.ccsds_deframer(randomize=False))
    assert out.payloads() == [message.tobytes()] and len(fail) == 0


def test_a_header_in_a_frames_payload_is_not_reported_as_a_failure(rng):
    message = rng.integers(0, 256, 223, np.uint8)
    header = (AX100_MARKER ^ 0x10010).to_bytes(4, "big") + golay(40).to_bytes(3, "big")
    message[10:17] = np.frombuffer(header, np.uint8) ^ randomiser(17)[10:]
    word = softrs.Code.preset("ccsds-223-conventional").encode(message)
    out, fail = deframe(ax100_frame(word), softrs.ax100_deframer())
    assert out.payloads() == [message.tobytes()] and len(fail) == 0


def test_faint_frames_inside_a_false_clear_one_all_come_out(rng):
    words = [ax100_word(40, rng) for _ in range(3)]
    frames = [ax100_frame(word) for word in words]
    for frame in frames:
        frame[:5] *= -1
    false = modulate(list(AX100_MARKER.to_bytes(4, "big") + golay(255).to_bytes(3, "big")))
    out, _ = deframe(np.concatenate([false, *frames, np.zeros(1000)]), softrs.ax100_deframer())
    assert out.payloads() == messages(words)


def test_a_false_long_header_does_not_hide_a_short_last_frame(rng):
    word = ax100_word(40, rng)
    false = modulate(list(AX100_MARKER.to_bytes(4, "big") + golay(255).to_bytes(3, "big")))
    out, _ = deframe(np.append(false, ax100_frame(word)), softrs.ax100_deframer())
    assert out.payloads() == messages([word])


@pytest.mark.parametrize("deframer", [softrs.ccsds_deframer, softrs.ax100_deframer])
def test_noise_and_garbage_give_no_frame(deframer, rng):
    odd = rng.choice([0, np.nan, np.inf, -np.inf, 1e-44, 3e38, -1], 100_000)
    faint = modulate(list(CCSDS_MARKER.to_bytes(4, "big"))) * np.repeat([-1, 1], [3, 29])
    stream = np.concatenate([rng.standard_normal(1_000_000), odd, np.zeros(5000), faint,
                             np.ones(5000), faint, np.tile([1, -1], 2500)])
    assert len(deframe(stream, deframer())[0]) == 0


@pytest.mark.parametrize("arguments, words", [
    ((224,), "frame_size = 224"), ((1114, "dual", 5), "1114"), ((223, "polar"), "polar"),
    ((223, "dual", 0), "interleave = 0")])
def test_bad_deframer_settings_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        softrs.ccsds_deframer(*arguments)


@pytest.mark.parametrize("name", RECORDINGS)
def test_recordings_give_every_expected_frame_and_no_other(data, name):
    entry, audio = recording(name)
    out, _ = deframe(audio * entry["demodulator"]["input_gain"], *receiver(entry))
    assert [frame.hex() for frame in out.payloads()] == entry["frames"]
