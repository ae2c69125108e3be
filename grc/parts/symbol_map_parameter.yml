# SPDX-License-Identifier: GPL-3.0-or-later
-   id: symbol_map
    label: Symbol map
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Applied, as by Constellation Modulator', 'Ignored, as by Constellation Encoder']
