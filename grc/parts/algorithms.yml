# SPDX-License-Identifier: GPL-3.0-or-later
    options: [auto, hard, gmd, reduced, graded, wu, gs, kv]
    option_labels: [Auto, Hard, GMD, Reduced list, Graded, Wu, Guruswami-Sudan, Koetter-Vardy]
