# SPDX-License-Identifier: GPL-3.0-or-later
# GNU Radio 3.10.6 gave Throttle a new ID, and warns of the old one. The examples use the new ID, and
# this defines it for the releases before. With no category, it stays out of the list of blocks.
id: blocks_throttle2
label: Throttle
flags: [throttle]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [complex, float, int, short, byte]
    option_attributes:
        bytes: [8, 4, 4, 2, 1]
    hide: part
-   {id: samples_per_second, label: Sample Rate, dtype: real, default: samp_rate}
-   {id: vlen, label: Vector Length, dtype: int, default: '1', hide: part}

inputs:
-   {dtype: '${type}', vlen: '${vlen}'}

outputs:
-   {dtype: '${type}', vlen: '${vlen}', optional: true}

templates:
    imports: from gnuradio import blocks
    make: blocks.throttle(${type.bytes} * ${vlen}, ${samples_per_second})
    callbacks:
    - set_sample_rate(${samples_per_second})

file_format: 1
