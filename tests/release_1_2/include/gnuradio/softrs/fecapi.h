/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>

namespace gr::softrs
{

/*! An FECAPI encoder: one bit a byte in and out, for any whole number of frames. */
class SOFTRS_API fec_encoder : public gr::fec::generic_encoder
{
public:
    static std::shared_ptr<fec_encoder> make(const code &rs);

protected:
    using generic_encoder::generic_encoder;
};

/*! An FECAPI decoder. Its "iterations" are the symbols corrected, or -1 after a failure. */
class SOFTRS_API fec_decoder : public gr::fec::generic_decoder
{
public:
    static std::shared_ptr<fec_decoder> make(const code &rs, const decoder_options &options = {});

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::softrs
