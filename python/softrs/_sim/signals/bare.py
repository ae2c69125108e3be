# SPDX-License-Identifier: GPL-3.0-or-later
"""A chunk of a bare code's measurement, in arrays."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats, Words, symbol_type
from ..._code import Code
from ..._decoder import Decoder, Result
from ..chunks import Chunk, Outcome
from ..counts import Counts
from ..halting import stopped_by
from ..settings import DecoderSpec
from .channels import bit_snr, gives_llrs, through


class Decoded(NamedTuple):
    """What became of each frame."""

    result: Result
    wrong_words: NDArray[np.bool_]  # [frames, interleave]: the message differs
    bit_errors: NDArray[np.int64]

    @property
    def lost_words(self) -> NDArray[np.bool_]:
        return self.wrong_words | ~self.result.words.ok

    def counts(self, chunk: Chunk) -> Counts:
        wrong, result = self.wrong_words.any(axis=1), self.result
        return Counts(len(wrong), int((wrong | ~result.ok).sum()), int((wrong & result.ok).sum()),
                      int(self.bit_errors.sum()), int(self.lost_words.sum()) * chunk.codewords,
                      int(result.list_size.sum()) * chunk.work, int(result.work.sum()) * chunk.work)


def random_messages(code: Code, frames: int, rng: np.random.Generator) -> Words:
    return rng.integers(0, 1 << code.m, (frames, code.k * code.interleave), symbol_type(code.m))


def decode(chunk: Chunk, code: Code, spec: DecoderSpec, messages: Words, soft: Floats) -> Decoded:
    decoder = Decoder(code, spec.algorithm, keep_good_words=chunk.codewords, **spec.options)
    with stopped_by(decoder._decoder.interrupt):
        result = decoder.decode(soft.reshape(len(messages), -1),
                                llrs=gives_llrs(chunk.channel, chunk.channel_options))
    changes = result.messages ^ messages
    return Decoded(result, changes.reshape(-1, code.k, code.interleave).any(axis=1),
                   np.unpackbits(changes.view(np.uint8), axis=1).sum(axis=1, dtype=np.int64))


def run_code(chunk: Chunk, code: Code) -> Outcome:
    start = time.perf_counter()
    message_rng, noise_rng, _ = map(np.random.default_rng, chunk.seeds())
    messages = random_messages(code, chunk.frames, message_rng)
    soft = through(chunk.channel, code.bits(code.encode(messages)).ravel(),
                   bit_snr(code, chunk.ebn0_db), noise_rng, chunk.channel_options)
    counts = [decode(chunk, code, spec, messages, soft).counts(chunk) for spec in chunk.decoders]
    return counts, time.perf_counter() - start
