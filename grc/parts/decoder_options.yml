# SPDX-License-Identifier: GPL-3.0-or-later
**softrs.grc.options(
            '${algorithm}', effort=${effort}, max_false_accept=${max_false_accept},
            tau=${tau}, L=${L}, multiplicity_sum=${multiplicity_sum}, conditions=${conditions})
