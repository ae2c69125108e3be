/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_block.h"
#include "stream_end.h"
#include "warning_counter.h"
#include <algorithm>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/encoder_bb.h>

namespace gr::softrs
{

class encoder_bb_impl : public encoder_bb, public frame_block
{
public:
    encoder_bb_impl(const code &rs, const std::string &frame_tag, encoder_output output)
        : gr::block("softrs_encoder_bb", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          frame_block(rs.message_symbols(),
                      output == encoder_output::symbols ? rs.frame_symbols() : rs.frame_bits(),
                      frame_tag, 1, output == encoder_output::packed ? 8 : 1),
          d_code(rs), d_output(output), d_frame(size_t(rs.frame_symbols()))
    {
        const softrs_code_options &o = rs.options();
        for (int symbol = 0; symbol < 1 << o.m; symbol++)
            for (int turn = 0; turn < o.m; turn++)
                d_bits.push_back(symbol >> (o.lsb_first ? turn : o.m - 1 - turn) & 1);
    }

    void forecast(int noutput_items, gr_vector_int &required) override
    {
        frame_block::forecast(noutput_items, required);
        required[0] = ends_inside_a_byte() ? 0 : required[0];
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        if (!ends_inside_a_byte())
            return frame_block::general_work(noutput_items, ninput_items, input_items,
                                             output_items);
        *static_cast<uint8_t *>(output_items[0]) = uint8_t(d_byte << (8 - d_bits_in_byte));
        d_bits_in_byte = 0;
        return 1;
    }

private:
    bool ends_inside_a_byte() const
    {
        const int left = d_bits_in_byte ? items_left_at_end(*this) : -1;
        return left >= 0 && left < d_code.message_symbols();
    }

    void encode(const uint8_t *message)
    {
        const auto k = size_t(d_code.message_symbols());
        softrs_error error;
        if (softrs_encode(d_code.get(), message, k, d_frame.data(), &error) == SOFTRS_OK)
            return;
        d_oversized.add(*d_logger, std::string(error.message) + "; its high bits are dropped");
        std::vector<uint8_t> masked(message, message + k);
        for (uint8_t &symbol : masked)
            symbol &= uint8_t((1 << d_code.options().m) - 1);
        softrs_encode(d_code.get(), masked.data(), k, d_frame.data(), nullptr);
    }

    uint8_t *pack(const uint8_t *bits, size_t count, uint8_t *out)
    {
        for (size_t i = 0; i < count; i++) {
            d_byte = uint8_t(d_byte << 1 | bits[i]);
            d_bits_in_byte = (d_bits_in_byte + 1) % 8;
            if (d_bits_in_byte == 0)
                *out++ = d_byte;
        }
        return out;
    }

    uint8_t *write_frame(uint8_t *out)
    {
        if (d_output == encoder_output::symbols)
            return std::copy(d_frame.begin(), d_frame.end(), out);
        const auto m = size_t(d_code.options().m);
        for (const uint8_t symbol : d_frame)
            out = d_output == encoder_output::bits ? std::copy_n(&d_bits[symbol * m], m, out)
                                                   : pack(&d_bits[symbol * m], m, out);
        return out;
    }

    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto *message = static_cast<const uint8_t *>(in[0]);
        auto *next = static_cast<uint8_t *>(out[0]);
        for (int i = 0; i < frames; i++, message += d_code.message_symbols()) {
            encode(message);
            next = write_frame(next);
        }
        return frames;
    }

    const code d_code;
    const encoder_output d_output;
    std::vector<uint8_t> d_frame, d_bits; // the second has every symbol's, in the order sent
    uint8_t d_byte = 0;
    int d_bits_in_byte = 0;
    warning_counter d_oversized;
};

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag,
                                  encoder_output output)
{
    if (output == encoder_output::packed && !frame_tag.empty() && rs.frame_bits() % 8)
        throw std::invalid_argument("frame_tag = \"" + frame_tag +
                                    "\" cannot mark packed frames of " +
                                    std::to_string(rs.frame_bits()) +
                                    " bits, which start inside a byte; use the output bits");
    return gnuradio::make_block_sptr<encoder_bb_impl>(rs, frame_tag, output);
}

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag)
{
    return make(rs, frame_tag, encoder_output::symbols);
}

} // namespace gr::softrs
