# SPDX-License-Identifier: GPL-3.0-or-later
inputs:
-   label: soft
    domain: stream
    dtype: float

outputs:
-   id: out
    domain: message
    optional: true
-   id: fail
    domain: message
    optional: true
