# SPDX-License-Identifier: GPL-3.0-or-later
-   id: constellation
    label: Constellation
    dtype: string
    default: 16qam
    options: [bpsk, qpsk, 8psk, pam4, 16qam, 64qam, 256qam]
    option_labels: [BPSK, QPSK, 8PSK, PAM4, 16-QAM, 64-QAM, 256-QAM]
