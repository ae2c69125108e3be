/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_finder.h"
#include "live_options.h"
#include "result_labels.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/deframer.h>

namespace gr::softrs
{

class deframer_impl : public deframer
{
public:
    deframer_impl(const code &rs, softrs_framing framing, const decoder_options &options)
        : gr::sync_block("softrs_deframer", io_signature::make(1, 1, sizeof(float)),
                         io_signature::make(0, 0, 0)),
          d_options(rs, options), d_finder(rs, framing, options)
    {
        message_port_register_out(d_out);
        message_port_register_out(d_fail);
    }

    void set_effort(const std::string &effort) override { d_options.set_effort(effort); }

    int work(int noutput_items, gr_vector_const_void_star &input_items,
             gr_vector_void_star &) override
    {
        d_options.apply(softrs_deframer_decoder(d_finder.get()), d_version);
        return int(d_finder.feed(static_cast<const float *>(input_items[0]), size_t(noutput_items),
                                 [this](const softrs_deframed &frame) { publish(frame); }));
    }

private:
    void publish(const softrs_deframed &frame)
    {
        pmt::pmt_t metadata = pmt::make_dict();
        metadata = pmt::dict_add(metadata, pmt::mp("offset"), pmt::from_uint64(frame.offset));
        metadata = pmt::dict_add(metadata, pmt::mp("inverted"), pmt::from_bool(frame.inverted));
        message_port_pub(frame.result.ok ? d_out : d_fail,
                         d_labels.pdu(metadata, frame.result, frame.message, frame.length));
    }

    const pmt::pmt_t d_out = pmt::mp("out"), d_fail = pmt::mp("fail");
    const result_labels d_labels;
    live_options d_options;
    uint64_t d_version = 0;
    frame_finder d_finder;
};

deframer::sptr deframer::make(const code &rs, softrs_framing framing,
                              const decoder_options &options)
{
    return gnuradio::make_block_sptr<deframer_impl>(rs, framing, options);
}

} // namespace gr::softrs
