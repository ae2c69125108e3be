# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_softrs_fec_decoder
label: RS Decoder Definition
category: '[Soft Reed-Solomon]'
flags: [show_id]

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
-   id: ndim
    label: Parallelism
    dtype: enum
    default: '0'
    options: ['0', '1', '2']
-   id: dim1
    label: Dimension 1
    dtype: int
    default: '1'
    hide: ${ 'none' if int(ndim) >= 1 else 'all' }
-   id: dim2
    label: Dimension 2
    dtype: int
    default: '1'
    hide: ${ 'none' if int(ndim) >= 2 else 'all' }

value: >-
    ${ softrs.grc.parallel(object, int(ndim), dim1, dim2) }

asserts:
- ${ softrs.grc.works(code, algorithm, effort, max_false_accept, tau, L, multiplicity_sum) }

templates:
    imports: from gnuradio import softrs
    var_make: |-
        self.${id} = ${id} = softrs.grc.parallel(lambda: softrs.fec_decoder(${code}, **softrs.grc.options(
            '${algorithm}', effort=${effort}, max_false_accept=${max_false_accept},
            tau=${tau}, L=${L}, multiplicity_sum=${multiplicity_sum})),
            ${ndim}, ${dim1}, ${dim2})

documentation: |-
    A decoder for GNU Radio's FEC Extended, Tagged and Async Decoder blocks. These cannot report a failure, except that the unpacked Async Decoder gives iterations = -1.

    Bits are one a byte, and a packet holds a whole number of frames; any other size is refused with a warning. The wrapper's MTU must exceed the packet's message bytes. The packed Async mode needs whole bytes, so m = 8.

    Parallelism: 1 makes a list and 2 a list of lists, as the BER Curve Generator and the threaded wrappers want.

    Algorithm: Auto is the most sensitive. Effort bounds its work on a bad frame. Max false accept bounds the chance that its soft stages decode pure noise; the default is 1e-6, or the hard decoder's own rate if higher.

file_format: 1
