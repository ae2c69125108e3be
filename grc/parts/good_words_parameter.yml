# SPDX-License-Identifier: GPL-3.0-or-later
-   id: keep_good_words
    label: Keep good words
    dtype: bool
    default: 'False'
    hide: ${ 'none' if keep_good_words else 'part' }
