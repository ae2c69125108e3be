# SPDX-License-Identifier: GPL-3.0-or-later
    options: [auto, hard, gmd, reduced, wu, gs, kv]
    option_labels: [Auto, Hard, GMD, Reduced list, Wu, Guruswami-Sudan, Koetter-Vardy]
