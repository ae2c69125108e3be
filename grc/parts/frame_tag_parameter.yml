# SPDX-License-Identifier: GPL-3.0-or-later
-   id: frame_tag
    label: Frame start tag
    dtype: string
    default: ''
    hide: ${ 'none' if frame_tag else 'part' }
