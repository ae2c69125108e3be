# SPDX-License-Identifier: GPL-3.0-or-later
-   id: code
    label: Code
    dtype: raw
    default: rs_code if 'rs_code' in dir() else variable_softrs_code_0
