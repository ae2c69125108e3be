/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

namespace gr::softrs
{

/*! Passes on to every thread a wish to stop, which only the calling one can find out about. */
class interruption
{
public:
    using question = std::function<bool()>;

    /*! The question must last as long as anything polls, and may be empty. */
    void begin(const question &wished)
    {
        d_wished = &wished;
        d_caller = std::this_thread::get_id();
        d_ask_at = std::chrono::steady_clock::now() + period;
        d_set = false;
    }

    bool was_set() const { return d_set; }

    /*! Any thread may call it. */
    bool poll()
    {
        if (!d_set && std::this_thread::get_id() == d_caller && *d_wished &&
            std::chrono::steady_clock::now() >= d_ask_at) {
            d_set = (*d_wished)();
            d_ask_at = std::chrono::steady_clock::now() + period;
        }
        return d_set;
    }

private:
    /* The time from one question to the next. Asking Python takes its lock. */
    static constexpr std::chrono::milliseconds period{50};

    const question *d_wished = nullptr;
    std::thread::id d_caller;
    std::chrono::steady_clock::time_point d_ask_at;
    std::atomic<bool> d_set{false};
};

} // namespace gr::softrs
