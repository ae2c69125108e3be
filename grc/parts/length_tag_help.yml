# SPDX-License-Identifier: GPL-3.0-or-later
    Length tag key: the key of the tags that hold a packet's length. They get the length of the output, or in a deframer are dropped. Left empty, it is a usual key such as packet_len.
