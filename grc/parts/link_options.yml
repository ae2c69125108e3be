# SPDX-License-Identifier: GPL-3.0-or-later
'${link}', ${link_file}, more=${more_settings}@KEY_OPTIONS@
