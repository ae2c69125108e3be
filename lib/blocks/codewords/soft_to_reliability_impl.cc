/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include "common/symbol_block.h"
#include "frame_block.h"
#include "input_check.h"
#include "soft_port.h"
#include <atomic>
#include <cmath>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_to_reliability.h>

namespace gr::softrs
{

template <class Symbol>
class soft_to_reliability_impl : public soft_to_reliability, public frame_block
{
public:
    soft_to_reliability_impl(const code &rs, double sigma, const std::string &frame_tag,
                             const soft_port &port)
        : gr::block("softrs_soft_to_reliability", port.signature(),
                    io_signature::makev(2, 2, {sizeof(Symbol), sizeof(float)})),
          frame_block(port.side(), {rs.frame_symbols()}, frame_tag), d_code(rs), d_port(port),
          d_check(rs, port, frame_tag, d_logger)
    {
        set_sigma(sigma);
    }

    void set_length_tag(const std::string &key) override { d_lengths.set(key); }

    void set_sigma(double sigma) final
    {
        if (sigma != 0 && d_port.input() == soft_input::llrs && !d_port.takes_points())
            throw std::invalid_argument("sigma = " + std::to_string(sigma) +
                                        " has no use, as LLRs carry the noise level; leave it out");
        d_port.check_noise(sigma * M_SQRT2);
        // The core has the rule for sigma; a silent frame asks it.
        std::vector<float> soft(size_t(d_code.frame_bits())), eta(size_t(d_code.frame_symbols()));
        std::vector<Symbol> symbols(eta.size());
        checked(symbol_calls<Symbol>::reliability, d_code.get(), soft.data(), sigma, symbols.data(),
                eta.data());
        d_sigma = sigma;
    }

    bool stop() override
    {
        d_check.conclude();
        return true;
    }

private:
    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto bits = size_t(d_code.frame_bits()), n = size_t(d_code.frame_symbols());
        const double given = d_sigma;
        const float *soft = d_port.values(in[0], values_used(), frames, given * M_SQRT2);
        const double sigma = d_port.input() == soft_input::llrs ? M_SQRT2 : given;
        for (size_t i = 0; i < size_t(frames); i++)
            symbol_calls<Symbol>::reliability(d_code.get(), soft + i * bits, sigma,
                                              static_cast<Symbol *>(out[0]) + i * n,
                                              static_cast<float *>(out[1]) + i * n, nullptr);
        d_check.watch(soft, size_t(frames) * bits);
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
    const soft_port port(rs, input);
    if (!port.holds_bits())
        throw std::invalid_argument("soft_to_reliability takes the input bits, complex or llrs; "
                                    "likelihoods and powers go to soft_decoder_fb");
    return make_for_symbols<soft_to_reliability, soft_to_reliability_impl>(rs, sigma, frame_tag,
                                                                           port);
}

soft_to_reliability::sptr soft_to_reliability::make(const code &rs, double sigma,
                                                    const std::string &frame_tag,
                                                    const constellation &points)
{
    return make_for_symbols<soft_to_reliability, soft_to_reliability_impl>(rs, sigma, frame_tag,
                                                                           soft_port(rs, points));
}

soft_to_reliability::sptr soft_to_reliability::make(const code &rs, double sigma,
                                                    const std::string &frame_tag)
{
    return make(rs, sigma, frame_tag, soft_input::bits);
}

} // namespace gr::softrs
