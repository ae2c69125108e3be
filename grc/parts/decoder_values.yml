# SPDX-License-Identifier: GPL-3.0-or-later
algorithm, effort, max_false_accept, tau, L, multiplicity_sum, conditions
