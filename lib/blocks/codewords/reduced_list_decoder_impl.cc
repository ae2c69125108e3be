/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/decoding_block.h"
#include "common/symbol_block.h"
#include "common/time_slice.h"
#include "common/warning_counter.h"
#include "frame_block.h"
#include <algorithm>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/reduced_list_decoder.h>

namespace gr::softrs
{

template <class Symbol>
class reduced_list_decoder_impl : public reduced_list_decoder,
                                  public frame_block,
                                  public decoding_block
{
public:
    reduced_list_decoder_impl(const code &rs, const decoder_options &options,
                              const std::string &frame_tag)
        : gr::block("softrs_reduced_list_decoder",
                    io_signature::makev(2, 2, {sizeof(Symbol), sizeof(float)}),
                    io_signature::make(1, 1, sizeof(Symbol))),
          frame_block({rs.frame_symbols()}, {rs.message_symbols()}, frame_tag), d_code(rs),
          d_options(rs, options), d_decoder(make_decoder(rs, options)),
          d_frame(size_t(rs.frame_symbols())), d_list(size_t(rs.options().n) * SOFTRS_MAX_LIST)
    {
        message_port_register_out(d_list_port);
    }

    void set_parameters(int tau, int L) override
    {
        d_options.change([&](decoder_options &, softrs_parameters &parameters) {
            parameters.tau = tau;
            parameters.L = L;
        });
    }

    void set_parameters(const softrs_parameters &all) override { d_options.set_parameters(all); }

    softrs_parameters parameters() const override
    {
        const softrs_decoder_info info = d_options.info();
        return {info.options.tau, info.options.L, info.tau_L, info.s, info.ell};
    }

    int tau() const override { return d_options.info().options.tau; }
    int L() const override { return d_options.info().options.L; }
    void set_keep_good_words(bool keep) override { d_options.keep_good_words(keep); }
    void set_length_tag(const std::string &key) override { d_lengths.set(key); }
    const live_options &options() const override { return d_options; }

private:
    /* Also gives how many words have a result. */
    std::pair<softrs_result, size_t> decode(const Symbol *symbols, const float *eta)
    {
        softrs_result result;
        softrs_error error;
        if (symbol_calls<Symbol>::decode_symbols(d_decoder.get(), symbols, eta, nullptr,
                                                 d_frame.data(), &result, &error)) {
            d_oversized.add(*d_logger, std::string(error.message) + "; its frame fails");
            std::copy_n(symbols, d_frame.size(), d_frame.begin());
            return {result, 0};
        }
        return {result, d_code.options().interleave};
    }

    void publish_lists(const Symbol *symbols, const float *eta, uint64_t frame,
                       const softrs_result &result)
    {
        for (int word = 0; word < d_code.options().interleave; word++) {
            size_t count = 0;
            symbol_calls<Symbol>::list(d_decoder.get(), symbols, eta, word, d_list.data(), &count,
                                       nullptr);
            pmt::pmt_t metadata = pmt::make_dict();
            metadata = pmt::dict_add(metadata, pmt::mp("frame"), pmt::from_uint64(frame));
            metadata = pmt::dict_add(metadata, pmt::mp("word"), pmt::from_long(word));
            metadata = pmt::dict_add(metadata, pmt::mp("count"), pmt::from_long(long(count)));
            message_port_pub(d_list_port, labels().pdu(metadata, result, d_list.data(),
                                                       count * size_t(d_code.options().n)));
        }
    }

    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto n = d_frame.size(), k = size_t(d_code.message_symbols());
        const bool listened_to = !pmt::is_null(message_subscribers(d_list_port));
        const time_slice slice;
        d_options.apply(d_decoder.get(), d_version);
        for (size_t i = 0; i < size_t(frames); i++) {
            const Symbol *symbols = static_cast<const Symbol *>(in[0]) + i * n;
            const float *eta = static_cast<const float *>(in[1]) + i * n;
            const auto [result, words] = decode(symbols, eta);
            std::copy_n(&d_frame[softrs_message_offset(d_code.get())], k,
                        static_cast<Symbol *>(out[0]) + i * k);
            tag_result(int(i), result, softrs_word_results(d_decoder.get()), words);
            if (listened_to)
                publish_lists(symbols, eta, nitems_written(0) / k + i, result);
            if ((listened_to || result.stage != SOFTRS_STAGE_HARD) && slice.over())
                return int(i) + 1;
        }
        return frames;
    }

    const code d_code;
    const pmt::pmt_t d_list_port = pmt::mp("list");
    live_options d_options;
    uint64_t d_version = 0;
    const decoder_handle d_decoder;
    std::vector<Symbol> d_frame, d_list;
    warning_counter d_oversized;
};

reduced_list_decoder::sptr reduced_list_decoder::make(const code &rs,
                                                      const decoder_options &options,
                                                      const std::string &frame_tag)
{
    return make_for_symbols<reduced_list_decoder, reduced_list_decoder_impl>(rs, options,
                                                                             frame_tag);
}

} // namespace gr::softrs
