# SPDX-License-Identifier: GPL-3.0-or-later
id: softrs_ax100_deframer
label: RS AX100 Deframer
category: '[Soft Reed-Solomon]'

parameters:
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

inputs:
-   label: soft
    domain: stream
    dtype: float

outputs:
-   id: out
    domain: message
    optional: true
-   id: fail
    domain: message
    optional: true

asserts:
- ${ softrs.grc.works(softrs.Code(255, 223), algorithm, effort, max_false_accept, tau, L, multiplicity_sum) }

templates:
    imports: from gnuradio import softrs
    make: |-
        softrs.ax100_deframer(**softrs.grc.options(
            '${algorithm}', effort=${effort}, max_false_accept=${max_false_accept},
            tau=${tau}, L=${L}, multiplicity_sum=${multiplicity_sum}))
    callbacks:
    - "% if algorithm == 'auto':\nsoftrs.grc.attempt(self.${id}.set_effort, ${effort})\n% endif"

documentation: |-
    Finds and decodes the frames of GomSpace's ASM+Golay mode, marker 0x930B51DE, in a stream of soft bits. It stands in for the gr-satellites deframer.

    The marker is found by soft correlation in either polarity. Messages go to the port out; frames with a clear marker that do not decode go to fail. The metadata has offset, inverted, rs_ok, rs_errors and rs_stage.

    Algorithm: Auto is the most sensitive. Effort bounds its work on a bad frame, and can follow a variable while running. Max false accept bounds the chance that its soft stages decode pure noise; the default is 1e-6, or the hard decoder's own rate if higher.

file_format: 1
