/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include "common/symbol_calls.h"
#include "common/warning_counter.h"
#include <algorithm>
#include <cmath>
#include <gnuradio/softrs/fecapi.h>
#include <vector>

namespace gr::softrs
{

namespace
{

/* GNU Radio 3.10.11 made the input of generic_work() const. */
template <class Coder, class Input>
Input input_of(void (Coder::*)(Input, void *));
using encoder_input = decltype(input_of(&fec::generic_encoder::generic_work));
using decoder_input = decltype(input_of(&fec::generic_decoder::generic_work));

/*
 * The sizes that a wrapper sees. They always agree with the rate, since the wrappers take any
 * difference off the next packet's size. And every size is accepted, since the async wrappers
 * answer a refusal by throwing, or by overrunning their buffers. A packet of whole frames is
 * coded; any other gives a warning, and nothing from the encoder or zeros from the decoder.
 */
class packet_size
{
public:
    packet_size(const code &rs, bool encodes)
        : d_encodes(encodes), d_message_bits(rs.message_symbols() * rs.options().m),
          d_in(encodes ? d_message_bits : rs.frame_bits()),
          d_out(encodes ? rs.frame_bits() : d_message_bits), d_input(d_in), d_output(d_out)
    {
    }

    /* Never below the true rate, because the wrappers truncate its products. */
    double rate() const
    {
        const double nearest = double(d_out) / d_in;
        return std::fma(nearest, d_in, -d_out) < 0 ? std::nextafter(nearest, HUGE_VAL) : nearest;
    }

    int input() const { return d_input; }
    int output() const { return d_output; }

    void set(unsigned message_bits)
    {
        constexpr double largest = 1 << 30; // bits of a packet, which the wrappers count in int
        const bool fits = double(message_bits) / d_message_bits * std::max(d_in, d_out) <= largest;
        const int bits = fits ? int(message_bits) : 0;
        d_frames = bits % d_message_bits ? 0 : bits / d_message_bits;
        d_refused = d_frames ? 0 : message_bits;
        d_output = d_encodes ? d_frames * d_out : bits;
        d_input = int(std::lround(d_output / rate()));
    }

    /* The tagged wrappers try their MTU as a size when they are built, so warnings wait for use. */
    int frames_to_code(gr::logger &log)
    {
        if (d_refused)
            d_warnings.add(log, "refused a packet of " + std::to_string(d_refused) +
                                    " message bits, which is not a multiple of the frame's " +
                                    std::to_string(d_message_bits) +
                                    "; the PDU blocks take any length");
        d_refused = 0;
        return d_frames;
    }

private:
    const bool d_encodes;
    const int d_message_bits, d_in, d_out; // of one frame
    int d_input, d_output, d_frames = 1;
    unsigned d_refused = 0;
    warning_counter d_warnings;
};

int bit_of_symbol(const softrs_code_options &options, int index)
{
    return options.lsb_first ? index : options.m - 1 - index;
}

template <class Symbol>
uint8_t *unpack(const code &rs, const Symbol *symbols, int count, uint8_t *bits)
{
    const softrs_code_options options = rs.options();
    for (int j = 0; j < count; j++)
        for (int i = 0; i < options.m; i++)
            *bits++ = symbols[j] >> bit_of_symbol(options, i) & 1;
    return bits;
}

template <class Symbol>
class fec_encoder_impl : public fec_encoder
{
public:
    explicit fec_encoder_impl(const code &rs)
        : fec_encoder("softrs_encoder"), d_code(rs), d_size(rs, true),
          d_message(size_t(rs.message_symbols())), d_frame(size_t(rs.frame_symbols()))
    {
    }

    double rate() override { return d_size.rate(); }
    int get_input_size() override { return d_size.input(); }
    int get_output_size() override { return d_size.output(); }

    bool set_frame_size(unsigned bits) override
    {
        d_size.set(bits);
        return true;
    }

    void generic_work(encoder_input in, void *out) override
    {
        const softrs_code_options options = d_code.options();
        const auto *bits = static_cast<const uint8_t *>(in);
        auto *coded = static_cast<uint8_t *>(out);
        for (int frames = d_size.frames_to_code(*d_logger); frames > 0; frames--) {
            for (Symbol &symbol : d_message) {
                symbol = 0;
                for (int i = 0; i < options.m; i++)
                    symbol |= Symbol((*bits++ & 1) << bit_of_symbol(options, i));
            }
            symbol_calls<Symbol>::encode(d_code.get(), d_message.data(), d_message.size(),
                                         d_frame.data(), nullptr);
            coded = unpack(d_code, d_frame.data(), d_code.frame_symbols(), coded);
        }
    }

private:
    const code d_code;
    packet_size d_size;
    std::vector<Symbol> d_message, d_frame;
};

template <class Symbol>
class fec_decoder_impl : public fec_decoder
{
public:
    fec_decoder_impl(const code &rs, const decoder_options &options)
        : fec_decoder("softrs_decoder"), d_code(rs), d_decoder(make_decoder(rs, options)),
          d_size(rs, false), d_frame(size_t(rs.frame_symbols()))
    {
    }

    double rate() override { return d_size.rate(); }
    int get_input_size() override { return d_size.input(); }
    int get_output_size() override { return d_size.output(); }
    float get_iterations() override { return float(d_corrected); }

    bool set_frame_size(unsigned bits) override
    {
        d_size.set(bits);
        return true;
    }

    void generic_work(decoder_input in, void *out) override
    {
        const auto *soft = static_cast<const float *>(in);
        auto *bits = static_cast<uint8_t *>(out);
        int frames = d_size.frames_to_code(*d_logger);
        if (frames == 0)
            std::fill_n(bits, d_size.output(), 0);
        for (d_corrected = frames ? 0 : -1; frames > 0; frames--, soft += d_code.frame_bits()) {
            const softrs_result result =
                symbol_calls<Symbol>::decode(d_decoder.get(), soft, d_frame.data());
            d_corrected = result.ok && d_corrected >= 0 ? d_corrected + result.corrected : -1;
            bits = unpack(d_code, &d_frame[softrs_message_offset(d_code.get())],
                          d_code.message_symbols(), bits);
        }
    }

private:
    const code d_code;
    const decoder_handle d_decoder;
    packet_size d_size;
    std::vector<Symbol> d_frame;
    int d_corrected = 0;
};

} // namespace

std::shared_ptr<fec_encoder> fec_encoder::make(const code &rs)
{
    return with_symbol_type(rs, [&](auto symbol) -> std::shared_ptr<fec_encoder> {
        return std::make_shared<fec_encoder_impl<decltype(symbol)>>(rs);
    });
}

std::shared_ptr<fec_decoder> fec_decoder::make(const code &rs, const decoder_options &options)
{
    return with_symbol_type(rs, [&](auto symbol) -> std::shared_ptr<fec_decoder> {
        return std::make_shared<fec_decoder_impl<decltype(symbol)>>(rs, options);
    });
}

} // namespace gr::softrs
