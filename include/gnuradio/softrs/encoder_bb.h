/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/constellation.h>

namespace gr::softrs
{

/*! What each item that the encoder gives holds. It is a byte, unless it is a wide symbol. */
enum class encoder_output {
    symbols, /*!< one symbol */
    bits,    /*!< one bit, in the order sent */
    packed   /*!< eight bits, the first highest; a frame can end inside a byte */
};

/*!
 * Encodes k symbols into n. A tag with the key `frame_tag` starts a frame. Here and in the other
 * blocks, a stream of symbols has bytes, or shorts for a wide code.
 */
class SOFTRS_API encoder_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_bb>;
    static sptr make(const code &rs, const std::string &frame_tag = "");
    static sptr make(const code &rs, const std::string &frame_tag, encoder_output output);

    /*! With a sync word, in hex digits, before each frame of bits. "" is none. */
    static sptr make(const code &rs, const std::string &frame_tag, encoder_output output,
                     const std::string &sync_word);

    /*! It gives indices of the constellation's points. A frame can end inside a point. */
    static sptr make(const code &rs, const std::string &frame_tag, const constellation &points,
                     const std::string &sync_word = "");

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;
};

} // namespace gr::softrs
