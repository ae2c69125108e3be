# SPDX-License-Identifier: GPL-3.0-or-later
link, file=link_file, more=more_settings@KEY_VALUES@
