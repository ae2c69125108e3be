# SPDX-License-Identifier: GPL-3.0-or-later
-   id: value # GRC's C++ output looks for it in every variable
    label: Value
    dtype: string
    hide: all
