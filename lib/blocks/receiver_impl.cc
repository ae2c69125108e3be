/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_stream.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/receiver.h>

namespace gr::softrs
{

class receiver_impl : public receiver, public deframing_block
{
public:
    receiver_impl(const radio_link &link, const sample_format &format,
                  const decoder_options &options, int threads, double max_load, bool coded)
        : gr::block(
              "softrs_receiver",
              io_signature::make(1, 1, format.input == "iq" ? sizeof(gr_complex) : sizeof(float)),
              io_signature::make(0, 1, sizeof(float))),
          d_stream(
              {*this, d_logger,
               [this](auto &tags, uint64_t from, uint64_t to) {
                   get_tags_in_range(tags, 0, from, to);
               }},
              frame_finder::make(link, format, options, threads, max_load,
                                 [this](const float *soft, size_t count) { keep(soft, count); }),
              options, frame_stream::backlog_for(link, threads, format.sample_rate), coded)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_effort(const std::string &effort) override { d_stream.set_effort(effort); }
    void set_length_tag(const std::string &key) override { d_stream.set_length_tag(key); }
    uint64_t decoded() const override { return d_stream.decoded(); }
    uint64_t failed() const override { return d_stream.failed(); }
    decoder_options options() override { return d_stream.options(); }
    bool stop() override { return d_stream.stop(); }

    bool start() override
    {
        d_ended = false;
        d_soft.clear();
        return d_stream.start();
    }

    void forecast(int, gr_vector_int &required) override
    {
        required[0] = d_soft.empty() ? d_stream.items_needed() : 1;
    }

    /* It takes no samples while soft values wait, so that a slow reader of those holds it back. */
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        d_has_output = !output_items.empty();
        if (d_soft.empty() && !d_ended)
            d_ended = d_stream.take_input(input_items[0], ninput_items[0]);
        if (d_soft.empty())
            return d_ended ? d_stream.end_stream() : 0;
        const auto end =
            d_soft.begin() + std::min(ptrdiff_t(noutput_items), ptrdiff_t(d_soft.size()));
        const int count = int(end - d_soft.begin());
        std::copy(d_soft.begin(), end, static_cast<float *>(output_items[0]));
        d_soft.erase(d_soft.begin(), end);
        return count;
    }

private:
    void keep(const float *soft, size_t count)
    {
        if (d_has_output)
            d_soft.insert(d_soft.end(), soft, soft + count);
    }

    std::deque<float> d_soft;
    bool d_has_output = false, d_ended = false;
    frame_stream d_stream;
};

receiver::sptr receiver::make(const radio_link &link, const sample_format &format,
                              const decoder_options &options, int threads, double max_load,
                              bool coded)
{
    return gnuradio::make_block_sptr<receiver_impl>(link, format, options, threads, max_load,
                                                    coded);
}

} // namespace gr::softrs
