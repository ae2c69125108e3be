# SPDX-License-Identifier: GPL-3.0-or-later
-   id: effort
    label: Effort
    dtype: string
    default: normal
    options: [low, normal, high]
    option_labels: [Low, Normal, High]
    hide: ${ 'none' if algorithm == 'auto' else 'all' }
-   id: max_false_accept
    label: Max false accept (0 = default)
    dtype: real
    default: '0'
    hide: ${ 'part' if algorithm in ('auto', 'gmd') else 'all' }
-   id: tau
    label: tau
    dtype: int
    default: '0'
    options: ['0']
    option_labels: [default]
    hide: ${ 'none' if algorithm in ('reduced', 'wu', 'gs') else 'all' }
-   id: L
    label: L
    dtype: int
    default: '0'
    options: ['0']
    option_labels: [default]
    hide: ${ 'none' if algorithm == 'reduced' else 'all' }
-   id: multiplicity_sum
    label: Multiplicity sum (0 = 2n)
    dtype: int
    default: '0'
    hide: ${ 'none' if algorithm == 'kv' else 'all' }
-   id: conditions
    label: Conditions (0 = default)
    dtype: int
    default: '0'
    hide: ${ 'none' if algorithm == 'graded' else 'all' }
