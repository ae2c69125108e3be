/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "decoder_pool.h"
#include <algorithm>

namespace gr::softrs
{

decoder_pool::decoder_pool(const code &rs, const decoder_options &options, int threads)
    : d_options(rs, options)
{
    if (threads < 1 || threads > max_threads)
        throw std::invalid_argument("threads = " + std::to_string(threads) + " must be from 1 to " +
                                    std::to_string(max_threads));
    for (int i = 0; i < threads; i++)
        d_workers.push_back({make_decoder(rs, options)});
    try {
        for (size_t i = 1; i < d_workers.size(); i++)
            d_threads.emplace_back([this, i] { serve(d_workers[i]); });
    } catch (...) {
        stop_threads();
        throw;
    }
}

decoder_pool::~decoder_pool()
{
    stop_threads();
}

void decoder_pool::stop_threads()
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    d_wake.notify_all();
    for (std::thread &thread : d_threads)
        thread.join();
}

/* Frames are taken in order and always finished, so those done are a prefix of the batch. */
void decoder_pool::take_frames(worker &self)
{
    d_options.apply(self.decoder.get(), self.version);
    // Easy frames are taken many at a time, as the shared counter would cost more than they do.
    size_t step = 1;
    for (unsigned turn = 1;; turn++) {
        const size_t first = d_next.fetch_add(step, std::memory_order_relaxed);
        const size_t end = std::min(first + step, d_end);
        bool easy = true;
        for (size_t frame = first; frame < end; frame++)
            easy &= (*d_job)(self.decoder.get(), frame).stage == SOFTRS_STAGE_HARD;
        if (end == d_end || ((!easy || turn % 16 == 0) && d_slice.over()))
            return;
        step = easy ? std::min<size_t>(step + 1, 16) : 1;
    }
}

void decoder_pool::serve(worker &self)
{
    std::unique_lock lock(d_mutex);
    for (uint64_t batch = 0;; batch++) {
        d_wake.wait(lock, [&] { return d_stopping || d_batch != batch; });
        if (d_stopping)
            return;
        lock.unlock();
        take_frames(self);
        lock.lock();
        if (--d_busy == 0)
            d_done.notify_one();
    }
}

size_t decoder_pool::run(size_t first, size_t end, const job &decode)
{
    const std::lock_guard one_caller(d_run_mutex);
    std::unique_lock lock(d_mutex);
    d_job = &decode;
    d_next = first;
    d_end = end;
    d_slice = {};
    if (end - first > 1) {
        d_busy = d_threads.size();
        d_batch++;
        d_wake.notify_all();
    }
    lock.unlock();
    take_frames(d_workers[0]);
    lock.lock();
    d_done.wait(lock, [&] { return d_busy == 0; });
    return std::min(d_next.load(), end);
}

} // namespace gr::softrs
