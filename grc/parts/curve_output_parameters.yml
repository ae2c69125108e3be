# SPDX-License-Identifier: GPL-3.0-or-later
-   id: labels
    label: Labels
    dtype: raw
    default: '[]'
    hide: part
-   id: json
    label: Result file
    dtype: file_save
    hide: ${ 'none' if json else 'part' }
-   id: picture
    label: Picture
    dtype: file_save
    hide: ${ 'none' if picture else 'part' }
