/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_stream.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/deframer.h>

namespace gr::softrs
{

class deframer_impl : public deframer, public deframing_block
{
public:
    deframer_impl(const radio_link &link, const decoder_options &options, int threads,
                  double max_load, bool coded)
        : gr::sync_block("softrs_deframer", io_signature::make(1, 1, sizeof(float)),
                         io_signature::make(0, 0, 0)),
          d_stream({*this, d_logger,
                    [this](auto &tags, uint64_t from, uint64_t to) {
                        get_tags_in_range(tags, 0, from, to);
                    }},
                   frame_finder::make(link, options, threads, max_load), link,
                   link.info().values_per_second, options, threads, coded)
    {
    }

    void set_effort(const std::string &effort) override { d_stream.set_effort(effort); }
    void set_length_tag(const std::string &key) override { d_stream.set_length_tag(key); }
    uint64_t decoded() const override { return d_stream.decoded(); }
    uint64_t failed() const override { return d_stream.failed(); }
    decoder_options options() override { return d_stream.options(); }
    bool stop() override { return d_stream.stop(); }
    bool start() override { return d_stream.start(); }

    void forecast(int, gr_vector_int &required) override { required[0] = d_stream.items_needed(); }

    int general_work(int, gr_vector_int &ninput_items, gr_vector_const_void_star &input_items,
                     gr_vector_void_star &) override
    {
        return d_stream.take_input(input_items[0], ninput_items[0]) ? d_stream.end_stream() : 0;
    }

    int work(int, gr_vector_const_void_star &, gr_vector_void_star &) override
    {
        throw std::logic_error("a deframer runs in general_work()");
    }

private:
    frame_stream d_stream;
};

deframer::sptr deframer::make(const radio_link &link, const decoder_options &options, int threads,
                              double max_load, bool coded)
{
    return gnuradio::make_block_sptr<deframer_impl>(link, options, threads, max_load, coded);
}

deframer::sptr deframer::make(const code &rs, softrs_framing framing,
                              const decoder_options &options)
{
    return make(radio_link(rs, framing), options, 1, 0);
}

} // namespace gr::softrs
