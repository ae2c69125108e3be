# SPDX-License-Identifier: GPL-3.0-or-later
-   id: max_load
    label: Max load (0 = no bound)
    category: Running
    dtype: real
    default: '0.25'
    hide: part
-   id: threads
    label: Threads
    category: Running
    dtype: int
    default: '1'
    hide: part
-   id: coded
    label: Output
    category: Running
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Payloads, Marker and codewords (CADUs)]
    hide: ${ 'part' if coded == 'False' else 'none' }
