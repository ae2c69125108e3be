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
        : gr::block("softrs_error_counter", io_signature::make(2, 2, int(rs.symbol_bytes())),
                    io_signature::make(0, 4, sizeof(float))),
          counting_block(rs, 1), d_max_frame_errors(max_frame_errors)
    {
    }

    error_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return counts_so_far();
    }

    uint64_t missed() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_missed_frames;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        settle();
        d_counts = {};
        d_missed_frames = 0;
        d_was_reset = true;
    }

    bool start() override
    {
        counting_block::start();
        const std::lock_guard lock(d_mutex);
        d_was_reset = false;
        return true;
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const std::lock_guard lock(d_mutex);
        if (has_enough(d_counts))
            return WORK_DONE;
        if (std::exchange(d_was_reset, false))
            begin_drain();
        take_sent(ninput_items, input_items);
        int done = 0;
        take_decoded(0, ninput_items, input_items, [&] {
            if (is_draining() || output_items.empty())
                return !has_enough(d_counts);
            write_rates(output_items, done);
            return ++done < noutput_items && !has_enough(d_counts);
        });
        if (!fault().empty() && !std::exchange(d_told_fault, true))
            d_logger->warn("{:s}", fault());
        return done;
    }

private:
    bool has_enough(const error_counts &counts) const
    {
        return d_max_frame_errors && counts.frame_errors() >= d_max_frame_errors;
    }

    void count(size_t, const frame_outcome &outcome) override
    {
        if (has_enough(d_counts))
            return;
        add_to(d_counts, outcome);
        d_missed_frames += outcome.missed;
    }

    error_counts counts_so_far() const
    {
        error_counts counts = d_counts;
        each_pending(0, [&](const frame_outcome &outcome) {
            if (!has_enough(counts))
                add_to(counts, outcome);
        });
        return counts;
    }

    void write_rates(gr_vector_void_star &outputs, int at) const
    {
        const error_counts counts = counts_so_far();
        const std::array rates{counts.ber(), counts.per_frame(counts.frame_errors()),
                               counts.per_frame(counts.failures),
                               counts.per_frame(counts.undetected_errors)};
        for (size_t port = 0; port < outputs.size(); port++)
            static_cast<float *>(outputs[port])[at] = float(rates[port]);
    }

    const uint64_t d_max_frame_errors;
    error_counts d_counts;
    uint64_t d_missed_frames = 0;
    bool d_was_reset = false, d_told_fault = false;
};

error_counter::sptr error_counter::make(const code &rs, uint64_t max_frame_errors)
{
    return gnuradio::make_block_sptr<error_counter_impl>(rs, max_frame_errors);
}

} // namespace gr::softrs
