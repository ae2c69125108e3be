/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include "common/length_key.h"
#include "common/runtime_internals.h"
#include <algorithm>
#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_demapper.h>

namespace gr::softrs
{

class soft_demapper_impl : public soft_demapper
{
public:
    explicit soft_demapper_impl(constellation points)
        : gr::block("softrs_soft_demapper", io_signature::make(1, 2, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(float))),
          d_points(std::move(points))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(two_windows * d_points.bits());
        set_relative_rate(uint64_t(d_points.bits()), 1);
    }

    void set_noise(double noise) override
    {
        checked(softrs_demap_points, d_points.get(), nullptr, nullptr, 0, noise, nullptr);
        d_noise = noise;
    }

    void set_length_tag(const std::string &key) override { d_lengths.set(key); }

    /* A window of points waits for the next one, as the stream's last takes the rest too. */
    void forecast(int, gr_vector_int &required) override
    {
        const int left = internals::items_left_at_end(*this);
        std::fill(required.begin(), required.end(),
                  d_noise > 0 ? 1
                  : left < 0  ? two_windows
                              : std::clamp(left, 1, two_windows));
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const int bits = d_points.bits();
        const double noise = d_noise;
        // A max_noutput_items below the multiple makes this 0, though the scheduler has the room.
        const int available = std::min(std::max(noutput_items / bits, two_windows),
                                       *std::min_element(ninput_items.begin(), ninput_items.end()));
        const bool at_once = noise > 0 || available == internals::items_left_at_end(*this);
        const int count = at_once ? available : std::max(available / window - 1, 0) * window;
        const auto floats_of = [&](size_t port, int point) {
            return port < input_items.size()
                       ? static_cast<const float *>(input_items[port]) + 2 * point
                       : nullptr;
        };
        const int step = at_once ? count : window;
        for (int at = 0; at < count; at += step)
            softrs_demap_points(d_points.get(), floats_of(0, at), floats_of(1, at), size_t(step),
                                noise, static_cast<float *>(output_items[0]) + at * bits, nullptr);
        forward_tags(count);
        consume_each(count);
        return count * bits;
    }

private:
    void forward_tags(int count)
    {
        get_tags_in_window(d_tags, 0, 0, uint64_t(count));
        for (gr::tag_t &tag : d_tags) {
            if (d_lengths.holds_length(tag, 1))
                tag.value = pmt::from_long(pmt::to_long(tag.value) % INT32_MAX * d_points.bits());
            tag.offset *= uint64_t(d_points.bits());
            add_item_tag(0, tag);
        }
    }

    /* The points from which the noise is estimated. */
    static constexpr int window = SOFTRS_NOISE_POINTS, two_windows = 2 * window;
    const constellation d_points;
    std::atomic<double> d_noise{0};
    length_key d_lengths;
    std::vector<gr::tag_t> d_tags;
};

soft_demapper::sptr soft_demapper::make(const constellation &points, double noise)
{
    auto block = gnuradio::make_block_sptr<soft_demapper_impl>(points);
    block->set_noise(noise);
    return block;
}

} // namespace gr::softrs
