/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "thread_team.h"
#include <condition_variable>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <tuple>
#include <vector>

#if defined(_WIN32)
#include <process.h>
#else
#include <unistd.h>
#endif

namespace gr::softrs
{

class thread_team::helpers
{
public:
    explicit helpers(int count)
    {
        try {
            for (int thread = 1; thread <= count; thread++)
                d_threads.emplace_back([this, thread] { serve(thread); });
        } catch (...) {
            dismiss();
            throw;
        }
    }

    ~helpers() { dismiss(); }

    void run(job work, void *batch, const std::function<void()> &meanwhile)
    {
        std::unique_lock lock(d_mutex);
        d_work = work;
        d_batch = batch;
        d_busy = d_threads.size();
        d_round++;
        d_wake.notify_all();
        lock.unlock();
        work(batch, 0);
        lock.lock();
        while (!d_done.wait_for(lock, std::chrono::milliseconds(20), [&] { return d_busy == 0; }))
            if (meanwhile)
                meanwhile();
    }

private:
    void serve(int thread)
    {
        std::unique_lock lock(d_mutex);
        for (uint64_t round = 0;; round++) {
            d_wake.wait(lock, [&] { return d_dismissed || d_round != round; });
            if (d_dismissed)
                return;
            lock.unlock();
            d_work(d_batch, thread);
            lock.lock();
            if (--d_busy == 0)
                d_done.notify_one();
        }
    }

    void dismiss()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_dismissed = true;
        }
        d_wake.notify_all();
        for (std::thread &thread : d_threads)
            thread.join();
    }

    std::vector<std::thread> d_threads;
    std::mutex d_mutex;
    std::condition_variable d_wake, d_done;
    job d_work = nullptr;
    void *d_batch = nullptr;
    uint64_t d_round = 0;
    size_t d_busy = 0;
    bool d_dismissed = false;
};

thread_team::thread_team(int threads) : d_size(threads)
{
    if (threads < 1 || threads > max_threads)
        throw std::invalid_argument("threads = " + std::to_string(threads) + " must be from 1 to " +
                                    std::to_string(max_threads));
    assemble();
}

thread_team::~thread_team()
{
    abandon_if_forked();
}

/* Joining the parent's threads, or destroying what they wait on, would block for ever. */
void thread_team::abandon_if_forked()
{
    if (d_process != getpid())
        std::ignore = d_helpers.release();
}

void thread_team::assemble()
{
    if (d_size == 1)
        return;
    abandon_if_forked();
    if (!d_helpers) {
        d_helpers = std::make_unique<helpers>(d_size - 1);
        d_process = getpid();
    }
}

void thread_team::run(job work, void *batch, const std::function<void()> &meanwhile)
{
    if (d_helpers)
        d_helpers->run(work, batch, meanwhile);
    else
        work(batch, 0);
}

} // namespace gr::softrs
