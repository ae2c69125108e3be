# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_error_counter
label: RS Error Counter
category: '[Soft Reed-Solomon]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code
-   id: max_frame_errors
    label: Stop at frame errors (0 = never)
    dtype: int
    default: '0'
-   id: reset_on
    label: Reset on change of
    dtype: raw
    default: None
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

outputs:
-   label: ber
    domain: stream
    dtype: float
    optional: true
-   label: fer
    domain: stream
    dtype: float
    optional: true
-   label: failed
    domain: stream
    dtype: float
    optional: true
-   label: undetected
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ isinstance(code, softrs.Code) }
- ${ max_frame_errors >= 0 }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.error_counter(${code}, ${max_frame_errors})
    callbacks:
    - softrs.grc.reset(self.${id}, ${reset_on})

documentation: |-
    Compares sent messages with decoded ones. Once a frame it gives the running rates of bit errors, frame errors, failures and undetected errors. Connect the outputs from the top, with no gaps.

    A failure is a frame tagged rs_ok = false. An undetected error is any other wrong frame. Frame errors are both.

    Reset on change of: a variable, such as an Eb/N0 slider.

    Getters for a Function Probe: frames, bit_errors, frame_errors, failures, undetected_errors, ber, fer.

file_format: 1
