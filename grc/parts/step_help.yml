# SPDX-License-Identifier: GPL-3.0-or-later
    It finds for itself which decoded frame belongs to which sent one, provided that the messages differ. A frame that never comes counts as lost, with half of its bits wrong, and the console says so.
