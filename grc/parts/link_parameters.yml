# SPDX-License-Identifier: GPL-3.0-or-later
-   id: link
    label: Link
    dtype: enum
    default: ccsds
    options: [@LINK_NAMES@, file, custom]
    option_labels: [@LINK_NAMES@, From a file, My own]
-   id: link_file
    label: Link file
    dtype: file_open
    default: ''
    hide: ${ 'none' if link == 'file' else 'all' }@KEY_PARAMETERS@
-   id: more_settings
    label: More settings
    category: Link
    dtype: string
    default: ''
    hide: ${ 'none' if more_settings else 'part' }
