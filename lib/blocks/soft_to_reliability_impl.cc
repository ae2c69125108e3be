/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "core_calls.h"
#include "frame_block.h"
#include "input_check.h"
#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_to_reliability.h>

namespace gr::softrs
{

class soft_to_reliability_impl : public soft_to_reliability, public frame_block
{
public:
    soft_to_reliability_impl(const code &rs, const std::string &frame_tag)
        : gr::block("softrs_soft_to_reliability", io_signature::make(1, 1, sizeof(float)),
                    io_signature::makev(2, 2, {1, sizeof(float)})),
          frame_block(rs.frame_bits(), rs.frame_symbols(), frame_tag), d_code(rs), d_check(rs)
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
        for (size_t i = 0; i < size_t(frames); i++)
            softrs_reliability(d_code.get(), static_cast<const float *>(in[0]) + i * bits, d_sigma,
                               static_cast<uint8_t *>(out[0]) + i * n,
                               static_cast<float *>(out[1]) + i * n, nullptr);
        d_check.watch(static_cast<const float *>(in[0]), size_t(frames) * bits, *d_logger);
        return frames;
    }

    const code d_code;
    input_check d_check;
    std::atomic<double> d_sigma{0};
};

soft_to_reliability::sptr soft_to_reliability::make(const code &rs, double sigma,
                                                    const std::string &frame_tag)
{
    auto block = gnuradio::make_block_sptr<soft_to_reliability_impl>(rs, frame_tag);
    block->set_sigma(sigma);
    return block;
}

} // namespace gr::softrs
