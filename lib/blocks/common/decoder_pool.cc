/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "decoder_pool.h"
#include <algorithm>

namespace gr::softrs
{

decoder_pool::decoder_pool(const code &rs, const decoder_options &options, int threads)
    : d_options(rs, options), d_team(threads)
{
    for (int i = 0; i < threads; i++)
        d_workers.push_back({make_decoder(rs, options)});
}

/* Frames are taken in order and always finished, so those done are a prefix of the batch. */
void decoder_pool::take_frames(int thread)
{
    worker &self = d_workers[size_t(thread)];
    d_options.apply(self.decoder.get(), self.version);
    // Frames that hard decoding settles cost less than the shared counter and the clock do. So many
    // of them are taken in one turn, and so many such turns go by between looks at the clock.
    constexpr size_t most_frames = 16, most_turns = 16;
    size_t step = 1;
    for (unsigned turn = 1;; turn++) {
        const size_t first = d_next.fetch_add(step, std::memory_order_relaxed);
        const size_t end = std::min(first + step, d_end);
        bool easy = true;
        for (size_t frame = first; frame < end; frame++)
            easy &= (*d_job)(self.decoder.get(), frame).stage == SOFTRS_STAGE_HARD;
        if (end == d_end || ((!easy || turn % most_turns == 0) && d_slice.over()))
            return;
        step = easy ? std::min(step + 1, most_frames) : 1;
    }
}

size_t decoder_pool::run(size_t first, size_t end, const job &decode)
{
    const std::lock_guard one_caller(d_mutex);
    d_job = &decode;
    d_next = first;
    d_end = end;
    d_slice = {};
    if (end - first > 1) {
        d_team.assemble();
        d_team.run(
            [](void *pool, int thread) { static_cast<decoder_pool *>(pool)->take_frames(thread); },
            this);
    } else {
        take_frames(0);
    }
    return std::min(d_next.load(), end);
}

} // namespace gr::softrs
