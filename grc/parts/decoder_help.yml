# SPDX-License-Identifier: GPL-3.0-or-later
    Algorithm: Auto is the most sensitive, and the one to use. Hard is the classic decoder, for comparison. The others are single algorithms, for study.
