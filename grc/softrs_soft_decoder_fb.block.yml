# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_soft_decoder_fb
label: RS Soft Decoder
category: '[Soft Reed-Solomon]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code
-   id: algorithm
    label: Algorithm
    dtype: enum
    default: auto
    options: [auto, hard, gmd, reduced, wu, gs, kv]
    option_labels: [Auto, Hard, GMD, Reduced list, Wu, Guruswami-Sudan, Koetter-Vardy]
-   id: effort
    label: Effort
    dtype: string
    default: normal
    options: [low, normal, high]
    option_labels: [Low, Normal, High]
    hide: ${ 'none' if algorithm == 'auto' else 'all' }
-   id: max_false_accept
    label: Max false accept (0 = default)
    dtype: real
    default: '0'
    hide: ${ 'part' if algorithm in ('auto', 'gmd') else 'all' }
-   id: tau
    label: tau (0 = default)
    dtype: int
    default: '0'
    hide: ${ 'none' if algorithm in ('reduced', 'wu', 'gs') else 'all' }
-   id: L
    label: L (0 = default)
    dtype: int
    default: '0'
    hide: ${ 'none' if algorithm == 'reduced' else 'all' }
-   id: multiplicity_sum
    label: Multiplicity sum (0 = 2n)
    dtype: int
    default: '0'
    hide: ${ 'none' if algorithm == 'kv' else 'all' }
-   id: input
    label: Input
    dtype: enum
    default: bits
    options: [bits, likelihoods, log_likelihoods]
    option_labels: [Soft bits, Symbol likelihoods, Symbol log-likelihoods]
    hide: ${ 'part' if input == 'bits' else 'none' }
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: frame_tag
    label: Frame start tag
    dtype: string
    default: ''
    hide: ${ 'none' if frame_tag else 'part' }

inputs:
-   label: soft
    domain: stream
    dtype: float

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ softrs.grc.works(code, algorithm, effort, max_false_accept, tau, L, multiplicity_sum) }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.soft_decoder_fb(
            ${code}, input='${input}', threads=${threads}, frame_tag=${frame_tag}, **softrs.grc.options(
            '${algorithm}', effort=${effort}, max_false_accept=${max_false_accept},
            tau=${tau}, L=${L}, multiplicity_sum=${multiplicity_sum}))
    callbacks:
    - "% if algorithm == 'auto':\nsoftrs.grc.attempt(self.${id}.set_effort, ${effort})\n% endif"

documentation: |-
    Decodes n * m soft bits of any scale, where positive means 1. It gives k symbols for every frame, tagged rs_ok, rs_errors and rs_stage. A frame that fails carries its hard decisions.

    Algorithm: Auto is the most sensitive. Effort bounds its work on a bad frame, and can follow a variable while running. Max false accept bounds the chance that its soft stages decode pure noise; the default is 1e-6, or the hard decoder's own rate if higher.

    Input: likelihoods are 2^m values a symbol, as an M-FSK receiver gives.

    Threads: spreads frames over cores, and keeps their order.

    Frame start tag: the key of a tag that marks a frame's first item. With one, input before the first tag is discarded, and each tag re-aligns the stream after lost samples.

file_format: 1
