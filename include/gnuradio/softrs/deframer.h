/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>
#include <gnuradio/softrs/radio_link.h>
#include <gnuradio/sync_block.h>
#include <softrs/framing.h>

namespace gr::softrs
{

/*! Finds frames in a stream of soft bits, and decodes them to the ports "out" and "fail". */
class SOFTRS_API deframer : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<deframer>;
    /*! Without AVX-512 the searches take up to twice as long as counted. This still leaves room. */
    static constexpr double default_load = 0.25;

    /*!
     * `threads` and `max_load` are those of softrs_receiver_options. With `coded`, a PDU holds the
     * frame's marker and codewords in place of its payload.
     */
    static sptr make(const radio_link &link, const decoder_options &options = {}, int threads = 1,
                     double max_load = default_load, bool coded = false);

    /*! For a code of your own behind a standard marker. */
    static sptr make(const code &rs, softrs_framing framing, const decoder_options &options = {});

    virtual void set_effort(const std::string &effort) = 0;

    /*! The frames that went to "out", and to "fail". */
    virtual uint64_t decoded() const = 0;
    virtual uint64_t failed() const = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;
};

} // namespace gr::softrs
