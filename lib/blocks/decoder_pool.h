/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "live_options.h"
#include "time_slice.h"
#include <atomic>
#include <condition_variable>
#include <functional>
#include <thread>
#include <vector>

namespace gr::softrs
{

/*! One decoder for each thread, sharing out the frames of a batch. */
class decoder_pool
{
public:
    static constexpr int max_threads = 256;
    using job = std::function<softrs_result(softrs_decoder *decoder, size_t frame)>;

    decoder_pool(const code &rs, const decoder_options &options, int threads);
    ~decoder_pool();
    decoder_pool(const decoder_pool &) = delete;
    decoder_pool &operator=(const decoder_pool &) = delete;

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

    void take_frames(worker &self);
    void serve(worker &self);
    void stop_threads();

    live_options d_options;
    std::vector<worker> d_workers; // the first is the calling thread's
    std::vector<std::thread> d_threads;

    std::mutex d_run_mutex, d_mutex;
    std::condition_variable d_wake, d_done;
    uint64_t d_batch = 0;
    size_t d_busy = 0;
    bool d_stopping = false;

    const job *d_job = nullptr;
    size_t d_end = 0;
    time_slice d_slice;
    std::atomic<size_t> d_next{0};
};

} // namespace gr::softrs
