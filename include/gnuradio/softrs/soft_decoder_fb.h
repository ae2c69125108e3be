/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/constellation.h>
#include <gnuradio/softrs/decoder_options.h>
#include <gnuradio/softrs/soft_input.h>

namespace gr::softrs
{

/*! Decodes a frame of soft values into k symbols, on one thread or several. */
class SOFTRS_API soft_decoder_fb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder_fb>;
    static sptr make(const code &rs, const decoder_options &options = {}, int threads = 1,
                     const std::string &frame_tag = "", soft_input input = soft_input::bits);

    /*! The input is the constellation's points. */
    static sptr make(const code &rs, const decoder_options &options, int threads,
                     const std::string &frame_tag, const constellation &points);

    virtual void set_effort(const std::string &effort) = 0;

    /*! Whether a failed frame keeps the corrections of the words that did decode. */
    virtual void set_keep_good_words(bool keep) = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;

    /*! Takes effect between frames. A refused choice throws and changes nothing. */
    virtual void set_parameters(const softrs_parameters &all) = 0;
};

} // namespace gr::softrs
