# SPDX-License-Identifier: GPL-3.0-or-later
-   id: length_tag
    label: Length tag key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
