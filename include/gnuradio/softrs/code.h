/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <memory>
#include <softrs/softrs.h>

namespace gr::softrs
{

/*! An immutable Reed-Solomon code. Bad options throw std::invalid_argument, here and in blocks. */
class SOFTRS_API code
{
public:
    explicit code(const softrs_code_options &options);

    /*! A standard code. An n above 0 sets its length and keeps its parity. */
    static code preset(const char *name, int n = 0);

    /*! The same code with `depth` codewords a frame. */
    code interleaved(int depth) const;

    const softrs_code_options &options() const { return *softrs_code_describe(get()); }
    const softrs_code *get() const { return d_code.get(); }

    /*! Symbols of up to 8 bits are uint8_t. A wide code's, of 9 to 16, are uint16_t. */
    bool is_wide() const { return options().m > 8; }
    size_t symbol_bytes() const { return is_wide() ? sizeof(uint16_t) : sizeof(uint8_t); }

    /*! Sizes of one frame, over all its codewords. */
    int frame_symbols() const { return options().n * options().interleave; }
    int message_symbols() const { return options().k * options().interleave; }
    int frame_bits() const { return frame_symbols() * options().m; }

private:
    std::shared_ptr<const softrs_code> d_code;
};

} // namespace gr::softrs
