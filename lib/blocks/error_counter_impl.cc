/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "counting_block.h"
#include <algorithm>
#include <array>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <utility>

namespace gr::softrs
{

class error_counter_impl : public error_counter, public counting_block
{
public:
    error_counter_impl(const code &rs, uint64_t max_frame_errors)
        : gr::block("softrs_error_counter", io_signature::make(2, 2, 1),
                    io_signature::make(0, 4, sizeof(float))),
          counting_block(rs), d_max_frame_errors(max_frame_errors)
    {
    }

    error_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counts = {};
        d_was_reset = true;
    }

    /* A start finds the buffers empty. */
    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_was_reset = false;
        d_drain.cancel();
        return true;
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const int frames = std::min(noutput_items, frames_in(ninput_items));
        const std::lock_guard lock(d_mutex);
        if (std::exchange(d_was_reset, false))
            d_drain.begin(*this, 0);
        if (!d_drain.is_over()) {
            consume_frames(frames);
            return 0;
        }
        select_input(1, frames);
        int done = 0;
        for (; done < frames && !has_enough(); done++) {
            count_frame(input_items, done, d_counts);
            const std::array rates{d_counts.ber(), d_counts.per_frame(d_counts.frame_errors()),
                                   d_counts.per_frame(d_counts.failures),
                                   d_counts.per_frame(d_counts.undetected_errors)};
            for (size_t port = 0; port < output_items.size(); port++)
                static_cast<float *>(output_items[port])[done] = float(rates[port]);
        }
        consume_frames(done);
        return done == 0 && has_enough() ? WORK_DONE : done;
    }

private:
    bool has_enough() const
    {
        return d_max_frame_errors && d_counts.frame_errors() >= d_max_frame_errors;
    }

    const uint64_t d_max_frame_errors;
    mutable std::mutex d_mutex;
    error_counts d_counts;
    bool d_was_reset = false;
};

error_counter::sptr error_counter::make(const code &rs, uint64_t max_frame_errors)
{
    return gnuradio::make_block_sptr<error_counter_impl>(rs, max_frame_errors);
}

} // namespace gr::softrs
