/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <functional>
#include <memory>

namespace gr::softrs
{

/*! Threads that each do one job at once, for one caller at a time. The caller is thread 0. */
class thread_team
{
public:
    static constexpr int max_threads = 256;
    using job = void (*)(void *batch, int thread);

    explicit thread_team(int threads);
    ~thread_team();
    thread_team(const thread_team &) = delete;
    thread_team &operator=(const thread_team &) = delete;

    int size() const { return d_size; }

    /*! Call it before run(). A forked process has none of the threads, and starts its own here. */
    void assemble();

    /*!
     * Returns when every thread has done the job, which must not throw. While the caller waits for
     * the others, it calls `meanwhile` every few milliseconds.
     */
    void run(job work, void *batch, const std::function<void()> &meanwhile = {});

private:
    class helpers;
    void abandon_if_forked();

    const int d_size;
    long d_process = 0;
    std::unique_ptr<helpers> d_helpers;
};

} // namespace gr::softrs
