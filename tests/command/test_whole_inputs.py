# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording is read to its end as its metadata says, or what was left unread is named."""

import errno
import gzip
import io
import json
import re
import resource
import struct
import tarfile
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr, softrs
from gnuradio.softrs._cli import streams
from gnuradio.softrs._cli.recordings import reading

from commands import execute, live, softrs_command, softrs_here
from short_pass import AX100, RAW, SENT, audio, columns, iq

pytestmark = pytest.mark.usefixtures("in_tmp")
TAGS = b"LIST" + struct.pack("<I", 17) + b"INFOISFT\5\0\0\0test\0" + b"\0"


def decoded(name, flags="", status=0):
    lines, notes = softrs_here(f"decode --link ax100 --output-format json {flags}", name,
                               status=status)
    frames = [json.loads(line) for line in lines.splitlines()]
    return [bytes.fromhex(frame["data"]) for frame in frames], frames, notes


def sound(samples, kind="WAV", subtype=None, rate=48000, endian=None):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, endian, kind)
    return bytearray(file.getvalue())


def samples_in(data):
    Path("a.wav").write_bytes(data)
    with streams.open_input("a.wav") as source, \
            reading.open_recording(source, "a.wav", reading.Request(channels="left")) as recording:
        return np.concatenate(list(recording.pieces))


@pytest.mark.parametrize("kind, subtype, endian", [
    ("WAV", "PCM_U8", None), ("WAV", "PCM_16", None), ("WAV", "PCM_24", None),
    ("WAV", "PCM_24", "BIG"), ("WAV", "FLOAT", "BIG"), ("WAVEX", "PCM_32", None),
    ("WAVEX", "DOUBLE", None), ("RF64", "PCM_24", None)])
def test_a_wav_file_is_read_to_its_end_whatever_size_it_claims(kind, subtype, endian, rng):
    data = sound(rng.uniform(-1, 1, (1001, 2)), kind, subtype, endian=endian)
    expected = pytest.approx(soundfile.read(io.BytesIO(data))[0][:, 0], abs=1e-7)
    assert samples_in(data) == expected
    assert endian or samples_in(data + TAGS + TAGS) == expected
    at = data.index(b"ds64") + 16 if kind == "RF64" else data.index(b"data") + 4
    for size in (bytes(4), b"\1\1\0\0", b"\0\0\1\0", b"\xff\xff\xff\x7f", 4 * b"\xff", b"----"):
        data[at:at + 4] = size
        assert samples_in(data) == expected


@pytest.mark.thorough
def test_a_size_that_has_wrapped_still_finds_the_tags_behind_the_samples():
    with open("a.wav", "wb") as file:
        file.write(sound(np.zeros(100), subtype="DOUBLE"))
        file.seek(1 << 32, io.SEEK_CUR)
        file.write(TAGS)
    with streams.open_input("a.wav") as source, \
            reading.open_recording(source, "a.wav", reading.Request()) as recording:
        assert sum(map(len, recording.pieces)) == 100 + (1 << 29)


def test_samples_that_look_like_a_chunk_are_samples(rng):
    data = sound(rng.uniform(-1, 1, 1000))
    data[40:44], data[144:152] = struct.pack("<I", 100), b"LIST" + struct.pack("<I", 10)
    assert (samples_in(data) * 32768 == np.frombuffer(data[44:], "<i2")).all()


def test_chained_files_are_read_from_a_file_and_from_a_pipe():
    one = audio() / 2
    cut_off = sound(one, subtype="PCM_24")[:-1000]
    for data in (cut_off + sound(one) + TAGS + sound(one, "RF64", "PCM_24"),
                 3 * sound(one, "OGG"), 3 * sound(one, "FLAC")):
        Path("a").write_bytes(data)
        assert decoded("a")[0] == 3 * SENT
        assert softrs_command("decode --link ax100", input=bytes(data)).stdout == 3 * b"".join(SENT)


@pytest.mark.parametrize("kind", ["WAV", "OGG", "FLAC"])
def test_a_part_at_another_rate_is_named_with_its_place(kind):
    data = sound(audio() / 2, kind) + sound(audio(44100) / 2, kind, rate=44100)
    Path("a").write_bytes(data)
    payloads, _, notes = decoded("a", status=2)
    assert payloads == SENT and "left unread" in notes
    Path("b").write_bytes(data[int(re.search(r"tail -c \+(\d+)", notes)[1]) - 1:])
    assert decoded("b")[0] == SENT


def test_damaged_pages_of_an_ogg_file_are_named():
    data = sound(np.tile(audio(), 4) / 2, "OGG")
    Path("whole").write_bytes(data)
    data[len(data) // 2:len(data) // 2 + 300] = bytes(300)
    Path("damaged").write_bytes(data)
    assert "could not be read" not in decoded("whole")[2]
    payloads, _, notes = decoded("damaged")
    assert payloads[-len(SENT):] == SENT and "s of its sound could not be read" in notes


def test_what_libsndfile_leaves_unread_is_named():
    flac, ulaw = sound(audio() / 2, "FLAC"), sound(np.tile(audio(), 2) / 2, subtype="ULAW")
    at = ulaw.index(b"data") + 4
    ulaw[at:at + 4] = struct.pack("<I", len(audio()))
    Path("a").write_bytes(ulaw)
    payloads, _, notes = decoded("a", status=2)
    assert payloads == SENT and "left unread" in notes
    flac[22:26] = bytes(4)  # its length, which an encoder cannot go back to in a pipe
    Path("a").write_bytes(flac)
    payloads, _, notes = decoded("a")
    assert payloads == SENT and len(notes.splitlines()) == 1


def test_a_stalled_ogg_stream_gives_its_last_frame():
    process = live("decode --link ax100 --output-format hex", sound(audio() / 2, "OGG"))
    assert [bytes.fromhex(process.stdout.readline().decode()) for _ in SENT] == SENT
    assert process.communicate()[0] == b"" and process.returncode == 0


@pytest.mark.parametrize("kind", ["WAV", "OGG"])
def test_a_read_error_is_no_end_and_loses_no_frame_before_it(kind, monkeypatch):
    def failing(source, size):
        if data := source.file.read(size):
            return data
        raise OSError(errno.EIO, "Input/output error")

    Path("a").write_bytes(sound(audio() / 2, kind))
    monkeypatch.setattr(streams.Source, "_read", failing)
    payloads, _, notes = decoded("a", status=2)
    assert payloads == SENT and notes.endswith("Input/output error\n")


def test_a_full_disk_under_flac_from_a_pipe_is_named():
    done = softrs_command("decode --link ax100", input=bytes(sound(audio() / 2, "FLAC")), status=2,
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
    assert b"File too large; FLAC from a pipe" in done.stderr


@pytest.mark.parametrize("name, kind, flags", [
    ("gqrx_20260314_150926_437500000_48000_fc.s", "soft", ""),
    ("2026-03-14_15-09-26_1024000SPS_137900000Hz.soft", "soft", ""),
    ("gqrx_20260314_150926_437500000_48000_fc.cs16", "cs16", ""),
    ("iq.raw", "cs16", "--sample-rate 48e3"), ("a.cs32", "cs32", "--sample-rate 48e3")])
def test_an_ending_goes_before_the_rest_of_a_name(name, kind, flags):
    {"soft": np.int8(AX100.transmit(SENT) * 64.0 - 32), "cs16": RAW["cs16"](columns(iq())),
     "cs32": np.int32(columns(iq()) * 2e9)}[kind].tofile(name)
    assert decoded(name, flags)[0] == SENT


@pytest.mark.parametrize("name, start", [
    ("2026-03-14_15-09-26_48000SPS_437500000Hz.wav", "26.0"),
    ("2026-03-14_15-09-26-500_48000SPS_437500000Hz.wav", "26.5"),
    ("satnogs_1234567_2026-03-14T15-09-26.wav", "26.0"),
    ("SDRSharp_20260314_150926Z_437500000Hz_IQ.wav", "26.0"),
    ("baseband_437500000Hz_15-09-26_14-03-2026.wav", None)])  # SDR++'s local time
def test_a_recorders_name_gives_the_time_if_that_is_utc(name, start):
    soundfile.write(name, audio(), 48000)
    frame = decoded(name)[1][0]
    assert frame["utc"] == (start and f"2026-03-14T15:09:{float(start) + frame['time']:.6f}"[:23]
                            + "Z")


@pytest.mark.parametrize("flags", ["", "--sample-rate 48e3"])
def test_other_kinds_of_file_are_refused_by_name(flags):
    raw = RAW["cs16"](columns(iq())).tobytes()
    for data, kind in ((sound(audio() / 2, "MP3"), "MP3"), (sound(audio(), "AIFF"), "AIFF"),
                       (gzip.compress(raw), "gzip"),
                       (b"ZIQ_" + struct.pack("<?BQQ", False, 16, 48000, 2) + b"{}" + raw, "ZIQ")):
        Path("a").write_bytes(data)
        assert kind in (notes := decoded("a", flags, status=2)[2])
    tail, way_out = re.search("`(.*) \\| softrs (.*)`", notes).groups()
    Path("b").write_bytes(execute(*tail.split(), input=b"").stdout)
    assert softrs_here(f"{way_out} b --link ax100")[0] == b"".join(SENT)


@pytest.mark.parametrize("kind", ["iq", "audio", "soft"])
def test_file_meta_sinks_headers_are_left_out(kind):
    values = {"iq": iq(), "audio": audio(), "soft": 2.0 * AX100.transmit(SENT) - 1}[kind]
    is_iq, graph = kind == "iq", gr.top_block()
    extra = pmt.dict_add(pmt.make_dict(), pmt.intern("by"), pmt.intern("me"))
    sink = blocks.file_meta_sink(8 if is_iq else 4, "a.dat", 48000, 1, blocks.GR_FILE_FLOAT, is_iq,
                                 500, extra)
    graph.connect((blocks.vector_source_c if is_iq else blocks.vector_source_f)(values), sink)
    graph.run()
    sink.close()
    assert decoded("a.dat", "--sample-rate 48e3" * (kind == "audio"))[0] == SENT


def write_sigmf(name, data, captures, **whole):
    Path(name).write_text(json.dumps({
        "global": {"core:datatype": "cf32_le", "core:sample_rate": 192000,
                   **{f"core:{key}": value for key, value in whole.items()}},
        "captures": [{f"core:{key}": value for key, value in capture.items()}
                     for capture in captures]}))
    Path(whole.get("dataset") or name.replace("meta", "data").replace("META", "DATA")).write_bytes(
        data)


@pytest.mark.parametrize("second, offset, flags, count", [
    (437.55e6, -50e3, "", 2), (437.55e6, -50e3, "--frequency 437.5M", 2),
    (437.501e6, 0, "", 2), (145.9e6, 0, "", 2), (145.9e6, 0, "--frequency 145.9M", 1),
    (437.692e6, 0, "--frequency 437.5M", 1)])
def test_sigmf_captures_have_their_own_tuning_and_time(second, offset, flags, count):
    first, later = (np.complex64(iq(192000, offset=hertz / 9600)) for hertz in (0, offset))
    write_sigmf("a.sigmf-meta", first.tobytes() + later.tobytes(), [
        {"sample_start": 0, "frequency": 437.5e6, "datetime": "2026-03-14T16:39:00+01:30"},
        {"sample_start": len(first), "frequency": second, "datetime": "2026-03-14T16:39:00Z"}])
    payloads, frames, notes = decoded("a.sigmf-meta", flags)
    assert payloads == count * SENT and (count == 2 or "1 of its 2 captures" in notes)
    starts = ["2026-03-14T16:39:00." if frame["offset"] > len(first) else "2026-03-14T15:09:00."
              for frame in frames]
    assert [frame["utc"][:20] for frame in frames] == starts and frames[-1]["utc"][-1] == "Z"


def test_sigmf_in_another_file_with_other_bytes_between_its_samples():
    data = np.complex64(iq(192000)).tobytes()
    write_sigmf("A.SIGMF-META", b"RIFF." + data[:80000] + b"odd" + data[80000:] + b"end",
                [{"sample_start": 7, "header_bytes": 5},
                 {"sample_start": 10007, "header_bytes": 3, "datetime": "2026-03-14T15:09:26Z"}],
                dataset="pass.bin", trailing_bytes=3, offset=7)
    with tarfile.open("A.SIGMF", "w") as archive:
        for name in ("A.SIGMF-META", "pass.bin"):
            archive.add(name, f"a/{name}")
    write_sigmf("B.SIGMF-META", data, [{"sample_start": 192000, "datetime": "2026-03-14T15:09:26"}])
    for name in ("A.SIGMF-META", "A.SIGMF", "B.SIGMF-META", "B.SIGMF-DATA"):
        with streams.open_input(reading.data_file(name)) as source, \
                reading.open_recording(source, name, reading.Request()) as recording:
            assert np.concatenate(list(recording.pieces)).tobytes() == data
            at = 10000 if name[0] == "A" else 192000
            assert f"{recording.clock.utc(at):%T.%f}" == "15:09:26.000000"
    assert decoded("B.SIGMF-META", "B.SIGMF-DATA")[0] == SENT


@pytest.mark.parametrize("name, flags", [("a.hex", ""), ("a.txt", ""), ("a", "--format hex")])
def test_codewords_and_frames_can_be_lines_of_hex(name, flags, ccsds, rng):
    messages = rng.integers(0, 256, (3, 223), np.uint8)
    words = ccsds.encode(messages)
    words[:, 5:15] ^= 0x55
    Path(name).write_text("".join(word.tobytes().hex(" ").upper() + "\r\n" for word in words))
    assert softrs_here(f"decode {name} {flags}")[0] == messages.tobytes()
    Path(name).write_text("\n".join(np.packbits(AX100.transmit([sent])).tobytes().hex()
                                    for sent in SENT))
    assert decoded(name, flags)[0] == SENT


def test_packed_codewords_may_hold_a_file_of_any_kind():
    sent = gzip.compress(bytes(range(256)) * 9)[:223].ljust(223) * 3
    code = softrs.Code.preset("ccsds-223")
    code.encode(np.frombuffer(sent, np.uint8).reshape(3, 223)).tofile("a")
    assert softrs_here("decode a")[0] == softrs_here("decode a --format bytes")[0] == sent
