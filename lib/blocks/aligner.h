/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "core_calls.h"
#include "soft_levels.h"

namespace gr::softrs
{

/*! What hard decoding makes of a sample of soft bits, read at one delay and in one polarity. */
struct reading {
    int delay = 0; // values before the first frame
    bool inverted = false;
    int decoded = 0; // frames
    int checked = 0; // those of them with no erasure, which would use up their parity
    int cost = 0;    // the errors among the symbols received, with failures at the worst
};

/*! Looks for where the frames lie in a sample, which must outlive it. */
class aligner
{
public:
    aligner(const code &rs, const values &soft);

    /*! The first and last frames are left out, to make room for the delay. */
    int frames() const { return d_frames; }

    reading read(int delay, bool inverted);

    /*! The best of the delays that are multiples of `step`; of equals, the shortest. */
    reading best(int step, int reach);

    /*! Whether so many frames would hardly decode by chance, in any of the readings tried. */
    bool convinces(const reading &found) const;

private:
    int erased_symbols(const float *soft) const;

    const code d_code;
    const decoder_handle d_hard;
    const values &d_soft;
    values d_negated;
    std::vector<uint8_t> d_frame;
    const int d_frames;
};

} // namespace gr::softrs
