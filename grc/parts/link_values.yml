# SPDX-License-Identifier: GPL-3.0-or-later
link, frame_size=frame_size, interleave=interleave, parity=parity, basis=basis, randomize=randomize, marker=marker, precoding=precoding, convolutional=convolutional, puncturing=puncturing, modulation=modulation
