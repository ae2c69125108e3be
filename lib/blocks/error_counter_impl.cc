/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "result_labels.h"
#include <algorithm>
#include <array>
#include <cstring>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/error_counter.h>
#include <mutex>
#include <utility>
#include <volk/volk.h>

namespace gr::softrs
{

class error_counter_impl : public error_counter
{
public:
    error_counter_impl(const code &rs, uint64_t max_frame_errors)
        : gr::block("softrs_error_counter", io_signature::make(2, 2, 1),
                    io_signature::make(0, 4, sizeof(float))),
          d_symbols(rs.message_symbols()), d_symbol_bits(rs.options().m),
          d_frame_bits(rs.frame_bits()), d_max_frame_errors(max_frame_errors)
    {
        // The relative rate stays 1: a sink with a lower one waits for ever on a last partial
        // frame.
        set_tag_propagation_policy(TPP_DONT);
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
        d_stale = 0;
        return true;
    }

    void forecast(int, gr_vector_int &required) override { required[0] = required[1] = d_symbols; }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const int frames =
            std::min({noutput_items, ninput_items[0] / d_symbols, ninput_items[1] / d_symbols});
        mark_failures(frames);
        const std::lock_guard lock(d_mutex);
        if (const int stale = take_stale(frames)) {
            consume_each(stale * d_symbols);
            return 0;
        }
        int done = 0;
        for (; done < frames && !has_enough(); done++) {
            const ptrdiff_t at = ptrdiff_t(done) * d_symbols;
            count_frame(static_cast<const uint8_t *>(input_items[0]) + at,
                        static_cast<const uint8_t *>(input_items[1]) + at, d_failed[size_t(done)]);
            const std::array rates{d_counts.ber(), d_counts.per_frame(d_counts.frame_errors()),
                                   d_counts.per_frame(d_counts.failures),
                                   d_counts.per_frame(d_counts.undetected_errors)};
            for (size_t port = 0; port < output_items.size(); port++)
                static_cast<float *>(output_items[port])[done] = float(rates[port]);
        }
        consume_each(done * d_symbols);
        return done == 0 && has_enough() ? WORK_DONE : done;
    }

private:
    bool has_enough() const
    {
        return d_max_frame_errors && d_counts.frame_errors() >= d_max_frame_errors;
    }

    /*
     * How many of the next frames to leave out after a reset: those sent before it, and those that
     * meet the samples which a noise source made before it, a buffer of floats.
     */
    int take_stale(int frames)
    {
        constexpr int buffered_noise = 16384;
        if (std::exchange(d_was_reset, false)) {
            const buffer_reader_sptr sent = detail()->input(0);
            const gr::thread::scoped_lock lock(*sent->mutex());
            d_stale = sent->items_available() / d_symbols + buffered_noise / d_frame_bits + 2;
        }
        const int stale = std::min(d_stale, frames);
        d_stale -= stale;
        return stale;
    }

    /* At full length the complement of a codeword is one too, so no decoder can see this. */
    void hint_at_polarity(bool complemented)
    {
        constexpr int enough = 3;
        if (complemented && d_complemented < enough && ++d_complemented == enough)
            d_logger->warn("frames decode to the complement of what was sent: positive must mean "
                           "1, so map bits with [-1, 1] and not [1, -1]");
    }

    void mark_failures(int frames)
    {
        d_failed.assign(size_t(frames), false);
        get_tags_in_window(d_tags, 1, 0, uint64_t(frames) * uint64_t(d_symbols), d_ok_key);
        for (const gr::tag_t &tag : d_tags)
            if (pmt::is_false(tag.value))
                d_failed[(tag.offset - nitems_read(1)) / uint64_t(d_symbols)] = true;
    }

    void count_frame(const uint8_t *sent, const uint8_t *decoded, bool failed)
    {
        uint32_t wrong_bits = 0;
        if (std::memcmp(sent, decoded, size_t(d_symbols)) != 0)
            for (int i = 0; i < d_symbols; i++) {
                uint32_t count = 0;
                volk_32u_popcnt(&count,
                                uint32_t(sent[i] ^ decoded[i]) & ((1U << d_symbol_bits) - 1));
                wrong_bits += count;
            }
        d_counts.frames++;
        d_counts.bits += uint64_t(d_symbols) * uint64_t(d_symbol_bits);
        d_counts.bit_errors += wrong_bits;
        d_counts.failures += failed;
        d_counts.undetected_errors += !failed && wrong_bits;
        hint_at_polarity(!failed && int(wrong_bits) == d_symbols * d_symbol_bits);
    }

    const int d_symbols, d_symbol_bits, d_frame_bits;
    const uint64_t d_max_frame_errors;
    const pmt::pmt_t d_ok_key = result_labels::ok_key();
    mutable std::mutex d_mutex;
    error_counts d_counts;
    bool d_was_reset = false;
    int d_stale = 0, d_complemented = 0;
    std::vector<gr::tag_t> d_tags;
    std::vector<bool> d_failed;
};

error_counter::sptr error_counter::make(const code &rs, uint64_t max_frame_errors)
{
    return gnuradio::make_block_sptr<error_counter_impl>(rs, max_frame_errors);
}

} // namespace gr::softrs
