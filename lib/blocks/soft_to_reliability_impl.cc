/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "core_calls.h"
#include "frame_block.h"
#include "input_check.h"
#include "soft_port.h"
#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_to_reliability.h>

namespace gr::softrs
{

class soft_to_reliability_impl : public soft_to_reliability, public frame_block
{
public:
    soft_to_reliability_impl(const code &rs, const std::string &frame_tag, soft_input input)
        : gr::block("softrs_soft_to_reliability", soft_port::signature(input),
                    io_signature::makev(2, 2, {1, sizeof(float)})),
          frame_block(rs.frame_bits(), rs.frame_symbols(), frame_tag), d_code(rs), d_port(input),
          d_check(rs)
    {
    }

    void set_sigma(double sigma) override
    {
        // The core has the rule for sigma; a silent frame asks it.
        std::vector<float> soft(size_t(d_code.frame_bits())), eta(size_t(d_code.frame_symbols()));
        std::vector<uint8_t> symbols(eta.size());
        checked(softrs_reliability, d_code.get(), soft.data(), sigma, symbols.data(), eta.data());
        d_sigma = sigma;
    }

    bool stop() override
    {
        d_check.conclude(*d_logger);
        return true;
    }

private:
    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto bits = size_t(d_code.frame_bits()), n = size_t(d_code.frame_symbols());
        const float *soft = d_port.values(in[0], size_t(frames) * bits);
        for (size_t i = 0; i < size_t(frames); i++)
            softrs_reliability(d_code.get(), soft + i * bits, d_sigma,
                               static_cast<uint8_t *>(out[0]) + i * n,
                               static_cast<float *>(out[1]) + i * n, nullptr);
        d_check.watch(soft, size_t(frames) * bits, *d_logger);
        return frames;
    }

    const code d_code;
    soft_port d_port;
    input_check d_check;
    std::atomic<double> d_sigma{0};
};

soft_to_reliability::sptr soft_to_reliability::make(const code &rs, double sigma,
                                                    const std::string &frame_tag, soft_input input)
{
    if (input != soft_input::bits && input != soft_input::complex)
        throw std::invalid_argument("soft_to_reliability takes the input bits or complex; "
                                    "likelihoods and powers go to soft_decoder_fb");
    auto block = gnuradio::make_block_sptr<soft_to_reliability_impl>(rs, frame_tag, input);
    block->set_sigma(sigma);
    return block;
}

soft_to_reliability::sptr soft_to_reliability::make(const code &rs, double sigma,
                                                    const std::string &frame_tag)
{
    return make(rs, sigma, frame_tag, soft_input::bits);
}

} // namespace gr::softrs
