# SPDX-License-Identifier: GPL-3.0-or-later
    Frame start tag: the key of a tag that marks a frame's first item, such as packet_len. With one, input before the first tag is discarded, and each tag re-aligns the stream after lost samples.
