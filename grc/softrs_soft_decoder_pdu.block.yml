# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_soft_decoder_pdu
label: RS Soft Decoder (PDU)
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
-   id: max_backlog
    label: Max backlog (PDUs)
    dtype: int
    default: '4096'
    hide: part

inputs:
-   id: in
    domain: message

outputs:
-   id: out
    domain: message
    optional: true
-   id: fail
    domain: message
    optional: true

asserts:
- ${ softrs.grc.works(code, algorithm, effort, max_false_accept, tau, L, multiplicity_sum) }
- ${ max_backlog >= 1 }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.soft_decoder_pdu(${code}, max_backlog=${max_backlog}, **softrs.grc.options(
            '${algorithm}', effort=${effort}, max_false_accept=${max_false_accept},
            tau=${tau}, L=${L}, multiplicity_sum=${multiplicity_sum}))
    callbacks:
    - "% if algorithm == 'auto':\nsoftrs.grc.attempt(self.${id}.set_effort, ${effort})\n% endif"

documentation: |-
    Decodes a PDU of float or int8 soft bits, where positive means 1, or hard-decodes a PDU of bytes. Its size sets the shortening. Metadata is kept, and gains rs_ok, rs_errors and rs_stage. A frame that fails goes to the port fail with its hard decisions.

    Algorithm: Auto is the most sensitive. Effort bounds its work on a bad frame, and can follow a variable while running. Max false accept bounds the chance that its soft stages decode pure noise; the default is 1e-6, or the hard decoder's own rate if higher.

    Max backlog: while more PDUs than this wait, the oldest get hard decoding only, and past twice as many they are discarded. Both are logged and counted, as are PDUs of the wrong type or size.

file_format: 1
