/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>

namespace gr::softrs
{

/*!
 * Decodes n symbols and n reliabilities into k symbols, and sends each codeword's list to the
 * message port "list". Any algorithm serves, though the block is named for the paper's.
 */
class SOFTRS_API reduced_list_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<reduced_list_decoder>;
    static sptr make(const code &rs, const decoder_options &options,
                     const std::string &frame_tag = "");

    /*! Takes effect between frames. A refused pair throws and changes nothing. */
    virtual void set_parameters(int tau, int L) = 0;
    virtual int tau() const = 0;
    virtual int L() const = 0;

    /*! Whether a failed frame keeps the corrections of the words that did decode. */
    virtual void set_keep_good_words(bool keep) = 0;

    /*! The key of the tags that hold a packet's length. With "", usual keys such as packet_len. */
    virtual void set_length_tag(const std::string &key) = 0;

    /*! Sets tau_L, s and ell too. They then outlast a change of tau and L alone. */
    virtual void set_parameters(const softrs_parameters &all) = 0;

    /*! Those in use. */
    virtual softrs_parameters parameters() const = 0;
};

} // namespace gr::softrs
