/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <chrono>

namespace gr::softrs
{

/*! Ends a batch early so that output flows and stop() is heard. No result depends on it. */
class time_slice
{
public:
    bool over() const { return std::chrono::steady_clock::now() > d_end; }

private:
    std::chrono::steady_clock::time_point d_end =
        std::chrono::steady_clock::now() + std::chrono::milliseconds(200);
};

} // namespace gr::softrs
