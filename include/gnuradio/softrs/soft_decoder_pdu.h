/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>

namespace gr::softrs
{

/*! What each byte of a u8vector is. */
enum class byte_format {
    symbols, /*!< a symbol, or half of a wide one, for hard decoding */
    int8,    /*!< a signed soft bit */
    uint8,   /*!< a soft bit in offset binary, from 0 to 255 */
    bits     /*!< a hard bit, 0 or 1 */
};

/*!
 * Decodes PDUs of float or int8 soft bits, or of symbols as encoder_pdu takes them, to the ports
 * "out" and "fail".
 *
 * While more than max_backlog PDUs wait, the oldest get hard decoding only; past twice that many
 * they are discarded. A max_backlog of 0 sheds nothing, which suits a recording.
 */
class SOFTRS_API soft_decoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder_pdu>;
    static constexpr int default_backlog = 4096;
    static sptr make(const code &rs, const decoder_options &options = {},
                     int max_backlog = default_backlog);

    virtual void set_effort(const std::string &effort) = 0;

    /*! PDUs of the wrong type or size. */
    virtual uint64_t dropped() const = 0;
    /*! PDUs that the backlog cost their search, or their turn. */
    virtual uint64_t shed() const = 0;

    /*! Whether a failed frame keeps the corrections of the words that did decode. */
    virtual void set_keep_good_words(bool keep) = 0;
    virtual void set_byte_format(byte_format format) = 0;
};

} // namespace gr::softrs
