/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_block.h"
#include "warning_counter.h"
#include <algorithm>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/encoder_bb.h>

namespace gr::softrs
{

class encoder_bb_impl : public encoder_bb, public frame_block
{
public:
    encoder_bb_impl(const code &rs, const std::string &frame_tag)
        : gr::block("softrs_encoder_bb", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          frame_block(rs.message_symbols(), rs.frame_symbols(), frame_tag), d_code(rs)
    {
    }

private:
    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto k = size_t(d_code.message_symbols()), n = size_t(d_code.frame_symbols());
        const auto *message = static_cast<const uint8_t *>(in[0]);
        auto *frame = static_cast<uint8_t *>(out[0]);
        for (int i = 0; i < frames; i++, message += k, frame += n) {
            softrs_error error;
            if (softrs_encode(d_code.get(), message, k, frame, &error) == SOFTRS_OK)
                continue;
            d_oversized.add(*d_logger, std::string(error.message) + "; its high bits are dropped");
            std::vector<uint8_t> masked(message, message + k);
            for (uint8_t &symbol : masked)
                symbol &= uint8_t((1 << d_code.options().m) - 1);
            softrs_encode(d_code.get(), masked.data(), k, frame, nullptr);
        }
        return frames;
    }

    const code d_code;
    warning_counter d_oversized;
};

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag)
{
    return gnuradio::make_block_sptr<encoder_bb_impl>(rs, frame_tag);
}

} // namespace gr::softrs
