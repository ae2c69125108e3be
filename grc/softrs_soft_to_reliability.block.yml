# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_soft_to_reliability
label: RS Soft to Reliability
category: '[Soft Reed-Solomon]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code
-   id: sigma
    label: Noise sigma (0 = estimate)
    dtype: real
    default: '0'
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
-   label: symbols
    domain: stream
    dtype: byte
-   label: eta
    domain: stream
    dtype: float

asserts:
- ${ isinstance(code, softrs.Code) }
- ${ sigma >= 0 }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.soft_to_reliability(${code}, (${sigma}) or None, frame_tag=${frame_tag})
    callbacks:
    - softrs.grc.attempt(self.${id}.set_sigma, ${sigma})

documentation: |-
    Turns n * m soft bits, where positive means 1, into n symbols and their reliabilities eta, for RS Reduced List Decoder.

    Noise sigma: the deviation of the noise on symbols of +1 and -1. With 0, signal and noise are estimated from each codeword, at any scale.

    Frame start tag: the key of a tag that marks a frame's first item. With one, input before the first tag is discarded, and each tag re-aligns the stream after lost samples.

file_format: 1
