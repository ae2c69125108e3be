# SPDX-License-Identifier: GPL-3.0-or-later
-   id: variable
    label: Eb/N0 variable
    dtype: name
    default: ebn0
-   id: levels
    label: Eb/N0 (dB)
    dtype: string
    default: '4:6:0.25'
-   id: min_errors
    label: Frame errors
    dtype: raw
    default: '100'
-   id: max_frames
    label: Max frames
    dtype: raw
    default: '1000000'
-   id: title
    label: Title
    dtype: string
    hide: ${ 'none' if title else 'part' }
