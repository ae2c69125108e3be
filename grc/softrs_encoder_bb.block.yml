# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_encoder_bb
label: RS Encoder
category: '[Soft Reed-Solomon]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code
-   id: frame_tag
    label: Frame start tag
    dtype: string
    default: ''
    hide: ${ 'none' if frame_tag else 'part' }

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, softrs.Code) }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.encoder_bb(${code}, frame_tag=${frame_tag})

documentation: |-
    Encodes k symbols into n, one symbol a byte. Follow it with Unpack K Bits, with K = rs_code.m, to get bits.

    A symbol too large for the field loses its high bits, with a warning.

    Frame start tag: the key of a tag that marks a frame's first item. With one, input before the first tag is discarded, and each tag re-aligns the stream after lost samples.

file_format: 1
