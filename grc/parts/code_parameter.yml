# SPDX-License-Identifier: GPL-3.0-or-later
-   id: code
    label: Code
    dtype: string
    default: rs_code
    options: [rs_code@PRESET_NAMES@]
    option_labels: ['The RS Code block, or else ccsds-223'@PRESET_LABELS@]
