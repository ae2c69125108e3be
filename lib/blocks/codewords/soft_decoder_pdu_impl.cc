/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/live_options.h"
#include "common/pdu.h"
#include "common/result_labels.h"
#include "common/symbol_block.h"
#include "common/warning_counter.h"
#include <boost/thread/thread.hpp>
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_decoder_pdu.h>
#include <volk/volk.h>

namespace gr::softrs
{

namespace
{

void widen(byte_format format, const void *bytes, size_t count, float *soft)
{
    if (format == byte_format::int8)
        return volk_8i_s32f_convert_32f(soft, static_cast<const int8_t *>(bytes), 1,
                                        unsigned(count));
    const auto *levels = static_cast<const uint8_t *>(bytes);
    for (size_t i = 0; i < count; i++)
        soft[i] =
            format == byte_format::bits ? (levels[i] ? 1.0F : -1.0F) : float(levels[i]) - 127.5F;
}

} // namespace

template <class Symbol>
class soft_decoder_pdu_impl : public soft_decoder_pdu
{
public:
    soft_decoder_pdu_impl(const code &rs, const decoder_options &options, size_t max_backlog)
        : gr::block("softrs_soft_decoder_pdu", io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0)),
          d_code(rs), d_options(rs, options), d_decoder(make_decoder(rs, options)),
          d_hard(make_decoder(rs, {"hard", ""})),
          d_max_backlog(max_backlog ? max_backlog : SIZE_MAX / 2), d_soft(size_t(rs.frame_bits())),
          d_frame(size_t(rs.frame_symbols()))
    {
        message_port_register_in(d_in);
        message_port_register_out(d_out);
        message_port_register_out(d_fail);
        set_msg_handler(d_in, [this](const pmt::pmt_t &message) { work_off_backlog(message); });
    }

    /* A stop can leave a backlog, which only a message sets going again. */
    bool start() override
    {
        if (!d_backlog.empty())
            _post(d_in, d_wake_up);
        return true;
    }

    void set_effort(const std::string &effort) override { d_options.set_effort(effort); }
    void set_keep_good_words(bool keep) override { d_keep_good_words = keep; }
    void set_byte_format(byte_format format) override { d_format = format; }
    uint64_t dropped() const override { return d_dropped.count(); }
    uint64_t shed() const override { return d_shed.count(); }

private:
    /* GNU Radio's own queue has no bound and ignores stop(), so PDUs wait here instead. */
    void work_off_backlog(pmt::pmt_t message)
    {
        for (;; message = delete_head_nowait(d_in)) {
            for (; message; message = delete_head_nowait(d_in))
                enqueue(message);
            if (d_backlog.empty())
                return;
            boost::this_thread::interruption_point();
            try {
                decode(d_backlog.front(), d_backlog.size() > d_max_backlog);
            } catch (const std::exception &error) {
                d_dropped.add(*d_logger, std::string("dropped: ") + error.what());
            }
            d_backlog.pop_front();
        }
    }

    void enqueue(const pmt::pmt_t &message)
    {
        if (message != d_wake_up)
            d_backlog.push_back(message);
        if (d_backlog.size() > 2 * d_max_backlog) {
            d_backlog.pop_front();
            shed("one undecoded");
        }
    }

    /* The vector's soft bits, or null if it holds symbols. */
    const float *soft_bits_of(const pmt::pmt_t &vector)
    {
        size_t length = 0;
        if (pmt::is_f32vector(vector))
            return pmt::length(vector) ? pmt::f32vector_elements(vector, length) : d_soft.data();
        if (pmt::is_c32vector(vector)) {
            const std::vector<gr_complex> symbols = pmt::c32vector_elements(vector);
            volk_32fc_deinterleave_real_32f(d_soft.data(), symbols.data(),
                                            unsigned(std::min(symbols.size(), d_soft.size())));
            return d_soft.data();
        }
        if (d_code.is_wide() && holds_shorts(vector))
            return nullptr;
        if (!pmt::is_u8vector(vector) && !pmt::is_s8vector(vector))
            throw std::invalid_argument(
                std::string(
                    "a PDU that holds neither float nor int8 soft bits, complex symbols, ") +
                (d_code.is_wide() ? "shorts, " : "") + "nor bytes");
        const byte_format format = pmt::is_s8vector(vector) ? byte_format::int8 : d_format.load();
        if (format == byte_format::symbols)
            return nullptr;
        const void *bytes = pmt::uniform_vector_elements(vector, length);
        widen(format, bytes, std::min(length, d_soft.size()), d_soft.data());
        return d_soft.data();
    }

    void decode_soft_bits(const pmt::pmt_t &pdu, const float *soft, bool hard_only)
    {
        const size_t length = pmt::length(pmt::cdr(pdu)), m = size_t(d_code.options().m);
        if (length % m)
            throw std::invalid_argument(std::to_string(length) +
                                        " soft bits are not whole symbols of " + std::to_string(m));
        softrs_decoder *decoder = hard_only ? d_hard.get() : d_decoder.get();
        d_options.apply(d_decoder.get(), d_version);
        softrs_decoder_keep_good_words(decoder, d_keep_good_words);
        checked(softrs_decoder_set_length, decoder, length / m);
        const softrs_result result = symbol_calls<Symbol>::decode(decoder, soft, d_frame.data());
        if (hard_only && !result.ok)
            shed("a soft search");
        publish(pmt::car(pdu), result, softrs_word_results(decoder), length / m);
    }

    void decode_symbols(const pmt::pmt_t &pdu)
    {
        const size_t length = pmt::length(pmt::cdr(pdu)), most = d_frame.size();
        if (pmt::is_u8vector(pmt::cdr(pdu)) && length > most * sizeof(Symbol) &&
            length % size_t(d_code.options().m) == 0)
            throw std::invalid_argument(
                std::to_string(length) + " bytes are more than a frame's " + std::to_string(most) +
                " symbols; if they are soft bits, set byte_format to int8 or uint8");
        size_t count = 0;
        const Symbol *symbols = d_symbols.read(pdu, count);
        softrs_result result;
        softrs_error error;
        softrs_decoder_keep_good_words(d_hard.get(), d_keep_good_words);
        if (softrs_decoder_set_length(d_hard.get(), count, &error) ||
            symbol_calls<Symbol>::decode_symbols(d_hard.get(), symbols, nullptr, nullptr,
                                                 d_frame.data(), &result, &error))
            throw std::invalid_argument(error.message + how_it_was_read<Symbol>(pdu));
        publish(pmt::car(pdu), result, softrs_word_results(d_hard.get()), count);
    }

    void decode(const pmt::pmt_t &pdu, bool hard_only)
    {
        require_pdu(pdu);
        if (const float *soft = soft_bits_of(pmt::cdr(pdu)))
            decode_soft_bits(pdu, soft, hard_only);
        else
            decode_symbols(pdu);
    }

    void publish(pmt::pmt_t metadata, const softrs_result &result, const softrs_result *words,
                 size_t symbols)
    {
        const auto depth = size_t(d_code.options().interleave);
        const auto parity = size_t(d_code.frame_symbols() - d_code.message_symbols());
        if (!result.ok && depth > 1)
            d_labels.each_of_words(words, depth,
                                   [&](const pmt::pmt_t &key, const pmt::pmt_t &value) {
                                       metadata = pmt::dict_add(metadata, key, value);
                                   });
        message_port_pub(result.ok ? d_out : d_fail,
                         d_labels.pdu(metadata, result,
                                      &d_frame[softrs_message_offset(d_code.get())],
                                      symbols - parity));
    }

    void shed(const std::string &what)
    {
        d_shed.add(*d_logger, "PDUs come too fast: shed " + what +
                                  "; for a recording set max_backlog = 0, which sheds nothing, and "
                                  "for a live signal lower the effort");
    }

    const code d_code;
    const pmt::pmt_t d_in = pmt::mp("in"), d_out = pmt::mp("out"), d_fail = pmt::mp("fail");
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL);
    const result_labels d_labels;
    live_options d_options;
    uint64_t d_version = 0;
    const decoder_handle d_decoder, d_hard;
    const size_t d_max_backlog;
    std::atomic<bool> d_keep_good_words{false};
    std::atomic<byte_format> d_format{byte_format::symbols};
    std::deque<pmt::pmt_t> d_backlog;
    std::vector<float> d_soft;
    pdu_symbols<Symbol> d_symbols;
    std::vector<Symbol> d_frame;
    warning_counter d_dropped, d_shed;
};

soft_decoder_pdu::sptr soft_decoder_pdu::make(const code &rs, const decoder_options &options,
                                              int max_backlog)
{
    if (max_backlog < 0)
        throw std::invalid_argument("max_backlog = " + std::to_string(max_backlog) +
                                    " is negative; 0 sheds nothing");
    return make_for_symbols<soft_decoder_pdu, soft_decoder_pdu_impl>(rs, options,
                                                                     size_t(max_backlog));
}

} // namespace gr::softrs
