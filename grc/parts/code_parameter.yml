# SPDX-License-Identifier: GPL-3.0-or-later
-   id: code
    label: Code
    dtype: string
    default: rs_code
    options: [rs_code@PRESET_NAMES@]
    option_labels: [automatic@PRESET_LABELS@]
