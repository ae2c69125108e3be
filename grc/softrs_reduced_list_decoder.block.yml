# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_reduced_list_decoder
label: RS Reduced List Decoder
category: '[Soft Reed-Solomon]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code
-   id: algorithm
    label: Algorithm
    dtype: enum
    default: reduced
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
-   id: frame_tag
    label: Frame start tag
    dtype: string
    default: ''
    hide: ${ 'none' if frame_tag else 'part' }

inputs:
-   label: symbols
    domain: stream
    dtype: byte
-   label: eta
    domain: stream
    dtype: float

outputs:
-   label: out
    domain: stream
    dtype: byte
-   id: list
    domain: message
    optional: true

asserts:
- ${ softrs.grc.works(code, algorithm, effort, max_false_accept, tau, L, multiplicity_sum) }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.reduced_list_decoder(${code}, frame_tag=${frame_tag}, **softrs.grc.options(
            '${algorithm}', effort=${effort}, max_false_accept=${max_false_accept},
            tau=${tau}, L=${L}, multiplicity_sum=${multiplicity_sum}))
    callbacks:
    - "% if algorithm == 'reduced':\nsoftrs.grc.attempt(self.${id}.set_parameters, ${tau}, ${L})\n% endif"

documentation: |-
    The decoder of Mohamed, Nielsen and Bossert. It takes n symbols and n reliabilities from RS Soft to Reliability, and gives k symbols for every frame, tagged rs_ok, rs_errors and rs_stage. A frame that fails carries its hard decisions.

    tau: the number of errors aimed at, above (n - k) / 2. L: how many of the least reliable positions to interpolate. Both can follow variables while running. If a pair is refused, the console gives the reason and a pair that works.

    list: for each codeword, a PDU with the codewords found, likeliest first, and the metadata frame, word and count.

    Algorithm: another decoder for the same inputs. Auto chooses tau and L for each word.

    Frame start tag: the key of a tag that marks a frame's first item. With one, input before the first tag is discarded, and each tag re-aligns the stream after lost samples.

file_format: 1
