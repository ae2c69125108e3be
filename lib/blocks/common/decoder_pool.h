/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "live_options.h"
#include "thread_team.h"
#include "time_slice.h"
#include <atomic>
#include <functional>
#include <vector>

namespace gr::softrs
{

/*! One decoder for each thread, sharing out the frames of a batch. */
class decoder_pool
{
public:
    using job = std::function<softrs_result(softrs_decoder *decoder, size_t frame)>;

    decoder_pool(const code &rs, const decoder_options &options, int threads);

    live_options &options() { return d_options; }
    const live_options &options() const { return d_options; }

    /*!
     * Runs the job on frames from `first` on, until `end` or the end of a time slice. Returns the
     * first frame not done, which is past `first`. The job must not throw.
     */
    size_t run(size_t first, size_t end, const job &decode);

private:
    struct worker {
        decoder_handle decoder;
        uint64_t version = 0;
    };

    void take_frames(int thread);

    live_options d_options;
    thread_team d_team;
    std::vector<worker> d_workers;

    std::mutex d_mutex;
    const job *d_job = nullptr;
    size_t d_end = 0;
    time_slice d_slice;
    std::atomic<size_t> d_next{0};
};

} // namespace gr::softrs
