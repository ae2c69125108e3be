# SPDX-License-Identifier: GPL-3.0-or-later
-   id: marker
    label: Marker (hex)
    dtype: string
    default: ''
    hide: ${ 'none' if marker else 'part' }
-   id: precoding
    label: Precoding
    dtype: enum
    default: none
    options: [none, differential]
    option_labels: [None, Differential (NRZ-M)]
    hide: ${ 'part' if precoding == 'none' else 'none' }
