# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_encoder_pdu
label: RS Encoder (PDU)
category: '[Soft Reed-Solomon]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: rs_code

inputs:
-   id: in
    domain: message

outputs:
-   id: out
    domain: message
    optional: true

asserts:
- ${ isinstance(code, softrs.Code) }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.encoder_pdu(${code})

documentation: |-
    Encodes a PDU of up to k bytes, times the interleaving depth. A shorter one shortens the code. Metadata is kept.

    A PDU of the wrong type or size is logged, counted and dropped.

file_format: 1
