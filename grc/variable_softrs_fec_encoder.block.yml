# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_softrs_fec_encoder
label: RS Encoder Definition
category: '[Soft Reed-Solomon]'
flags: [show_id]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code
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
- ${ isinstance(code, softrs.Code) }

templates:
    imports: from gnuradio import softrs
    var_make: |-
        self.${id} = ${id} = softrs.grc.parallel(
            lambda: softrs.fec_encoder(${code}), ${ndim}, ${dim1}, ${dim2})

documentation: |-
    An encoder for GNU Radio's FEC Extended, Tagged and Async Encoder blocks.

    Bits are one a byte, and a packet holds a whole number of frames; any other size is refused with a warning. The wrapper's MTU must exceed the packet's message bytes. The packed Async mode needs whole bytes, so m = 8.

    Parallelism: 1 makes a list and 2 a list of lists, as the BER Curve Generator and the threaded wrappers want.

file_format: 1
