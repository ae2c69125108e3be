# SPDX-License-Identifier: GPL-3.0-or-later
    Code: the ID of an RS Code block. The default finds one called rs_code, or else the first that you added.
