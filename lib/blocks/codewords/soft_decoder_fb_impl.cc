/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/decoder_pool.h"
#include "common/decoding_block.h"
#include "common/symbol_block.h"
#include "frame_block.h"
#include "input_check.h"
#include "soft_port.h"
#include <algorithm>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_decoder_fb.h>

namespace gr::softrs
{

namespace
{

template <class Symbol>
softrs_result decode(softrs_decoder *decoder, soft_input input, const float *soft, Symbol *frame)
{
    if constexpr (sizeof(Symbol) == 1) { // a soft_port refuses these for a wide code
        if (input == soft_input::powers)
            return softrs_decode_powers(decoder, soft, frame);
        if (input == soft_input::likelihoods || input == soft_input::log_likelihoods)
            return softrs_decode_likelihoods(decoder, soft, input == soft_input::log_likelihoods,
                                             frame);
    }
    return input == soft_input::llrs ? symbol_calls<Symbol>::decode_llrs(decoder, soft, frame)
                                     : symbol_calls<Symbol>::decode(decoder, soft, frame);
}

} // namespace

template <class Symbol>
class soft_decoder_fb_impl : public soft_decoder_fb, public frame_block, public decoding_block
{
public:
    soft_decoder_fb_impl(const code &rs, const decoder_options &options, int threads,
                         const std::string &frame_tag, const soft_port &port)
        : gr::block("softrs_soft_decoder_fb", port.signature(),
                    io_signature::make(1, 1, sizeof(Symbol))),
          frame_block(port.side(), {rs.message_symbols()}, frame_tag, std::max(threads, 1)),
          d_code(rs), d_port(port), d_pool(rs, options, threads),
          d_check(rs, port, frame_tag, d_logger)
    {
    }

    void set_effort(const std::string &effort) override { d_pool.options().set_effort(effort); }
    void set_keep_good_words(bool keep) override { d_pool.options().keep_good_words(keep); }
    void set_length_tag(const std::string &key) override { d_lengths.set(key); }
    void set_parameters(const softrs_parameters &all) override
    {
        d_pool.options().set_parameters(all);
    }

    const live_options &options() const override { return d_pool.options(); }

    bool stop() override
    {
        d_check.conclude();
        return true;
    }

private:
    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto floats = size_t(d_port.side().values);
        const auto n = size_t(d_code.frame_symbols()), k = size_t(d_code.message_symbols());
        const size_t message_at = softrs_message_offset(d_code.get());
        d_frames.resize(std::max(d_frames.size(), size_t(frames) * n));
        const auto depth = size_t(d_code.options().interleave);
        d_results.resize(size_t(frames));
        d_words.resize(size_t(frames) * depth);
        const float *soft = d_port.values(in[0], values_used(), frames);
        const size_t done = d_pool.run(0, size_t(frames), [&](softrs_decoder *decoder, size_t i) {
            Symbol *frame = &d_frames[i * n];
            d_results[i] = decode(decoder, d_port.input(), soft + i * floats, frame);
            std::copy_n(frame + message_at, k, static_cast<Symbol *>(out[0]) + i * k);
            if (!d_results[i].ok)
                std::copy_n(softrs_word_results(decoder), depth, &d_words[i * depth]);
            return d_results[i];
        });
        for (size_t i = 0; i < done; i++)
            tag_result(int(i), d_results[i], &d_words[i * depth], depth);
        d_check.watch(soft, done * floats);
        return int(done);
    }

    const code d_code;
    soft_port d_port;
    decoder_pool d_pool;
    input_check d_check;
    std::vector<Symbol> d_frames;
    std::vector<softrs_result> d_results, d_words;
};

soft_decoder_fb::sptr soft_decoder_fb::make(const code &rs, const decoder_options &options,
                                            int threads, const std::string &frame_tag,
                                            soft_input input)
{
    return make_for_symbols<soft_decoder_fb, soft_decoder_fb_impl>(rs, options, threads, frame_tag,
                                                                   soft_port(rs, input));
}

soft_decoder_fb::sptr soft_decoder_fb::make(const code &rs, const decoder_options &options,
                                            int threads, const std::string &frame_tag,
                                            const constellation &points)
{
    return make_for_symbols<soft_decoder_fb, soft_decoder_fb_impl>(rs, options, threads, frame_tag,
                                                                   soft_port(rs, points));
}

} // namespace gr::softrs
