# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations and their channels, made without the code under test."""

import numpy as np
from gnuradio import analog, blocks, digital, filter, gr, softrs


def gray_levels(count):
    places = np.arange(count)
    return (2 * places - count + 1)[np.argsort(places ^ places >> 1)]


def unit_power(points):
    return (np.ravel(points) / np.sqrt(np.mean(np.abs(points) ** 2))).astype(complex)


def square_qam(side):
    return unit_power(gray_levels(side)[:, None] + 1j * gray_levels(side))


POINTS = {"qpsk": square_qam(2), "8psk": np.exp(1j * np.pi * (gray_levels(8) + 7) / 8),
          "pam4": unit_power(gray_levels(4)), "16qam": square_qam(4), "64qam": square_qam(8),
          "256qam": square_qam(16)}


def bits_a_point(points):
    return len(points).bit_length() - 1


def mapped(bits, points):
    """The last point is padded with zeros."""
    width = bits_a_point(points)
    bits = np.append(bits, np.zeros(-np.size(bits) % width, np.uint8))
    return np.asarray(points)[bits.reshape(-1, width) @ (1 << np.arange(width))[::-1]]


def complex_noise(count, amplitude, rng):
    return amplitude * rng.standard_normal((count, 2)) @ [1, 1j] / 2 ** 0.5


def amplitude_at(ebn0_db, code, points):
    return (code.n / code.k / bits_a_point(points) / 10 ** (ebn0_db / 10)) ** 0.5


def log_likelihoods(received, points, noise, gains=1):
    """For each received point, of each of the constellation's."""
    return -abs(received[:, None] - np.multiply.outer(gains, points)) ** 2 / noise ** 2


def brute_force_llrs(received, points, noise, gains=1):
    logs, labels = log_likelihoods(received, points, noise, gains), np.arange(len(points))
    return np.stack([logs[:, labels >> bit & 1 == 1].max(1) - logs[:, labels >> bit & 1 == 0].max(1)
                     for bit in reversed(range(bits_a_point(points)))], 1).ravel()


def counted_in_a_flowgraph(code, name, ebn0_db, decoder, frames, fading=False, seed=1, errors=0):
    """Stock blocks send the points, and ours estimate the noise. `decoder` has its options."""
    points = digital.constellation_calcdist(POINTS[name].tolist(), [], 4, 1,
                                            digital.constellation.NO_NORMALIZATION).base()
    graph, channel, demapper = gr.top_block(), blocks.add_cc(), softrs.soft_demapper(points)
    messages, counter = blocks.head(1, (frames + 256) * code.k), softrs.error_counter(code, errors)
    signal = digital.constellation_encoder_bc(points)
    graph.connect(analog.random_uniform_source_b(0, 1 << code.m, seed), messages,
                  softrs.encoder_bb(code, output="bits"),
                  blocks.repack_bits_bb(1, points.bits_per_symbol(), "", False, gr.GR_MSB_FIRST),
                  signal)
    if fading:
        gains, faded = analog.noise_source_c(analog.GR_GAUSSIAN, 1, seed + 2), blocks.multiply_cc()
        graph.connect(gains, (demapper, 1))
        graph.connect(gains, (faded, 1))
        graph.connect(signal, signal := faded)
    amplitude = softrs.noise_amplitude(ebn0_db, code, constellation=points)
    graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, amplitude, seed + 1), (channel, 1))
    graph.connect(signal, channel, demapper, softrs.soft_decoder_fb(code, input="llrs", **decoder),
                  blocks.head(1, frames * code.k), (counter, 1))
    graph.connect(messages, counter)
    graph.run()
    return counter


def matched_receiver(sps):
    """For Constellation Modulator: the blocks that give one sample from each symbol's middle."""
    pulse = filter.firdes.root_raised_cosine(1, sps, 1, 0.35, 11 * sps)
    return blocks.skiphead(8, 11 * sps * sps // 2 + len(pulse) // 2), \
        filter.fir_filter_ccf(sps, pulse)
