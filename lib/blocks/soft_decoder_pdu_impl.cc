/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "live_options.h"
#include "pdu.h"
#include "result_labels.h"
#include "warning_counter.h"
#include <boost/thread/thread.hpp>
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/soft_decoder_pdu.h>
#include <volk/volk.h>

namespace gr::softrs
{

class soft_decoder_pdu_impl : public soft_decoder_pdu
{
public:
    soft_decoder_pdu_impl(const code &rs, const decoder_options &options, size_t max_backlog)
        : gr::block("softrs_soft_decoder_pdu", io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0)),
          d_code(rs), d_options(rs, options), d_decoder(make_decoder(rs, options)),
          d_hard(make_decoder(rs, {"hard", ""})), d_max_backlog(max_backlog),
          d_soft(size_t(rs.frame_bits())), d_frame(size_t(rs.frame_symbols()))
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
            d_shed.add(*d_logger, "PDUs come too fast: shed one undecoded");
        }
    }

    size_t symbols_in(const pmt::pmt_t &vector) const
    {
        const size_t length = pmt::length(vector), m = size_t(d_code.options().m);
        if (pmt::is_u8vector(vector))
            return length;
        if (!pmt::is_f32vector(vector) && !pmt::is_s8vector(vector))
            throw std::invalid_argument(
                "a PDU that holds neither float nor int8 soft bits, nor bytes");
        if (length % m)
            throw std::invalid_argument(std::to_string(length) +
                                        " soft bits are not whole symbols of " + std::to_string(m));
        return length / m;
    }

    softrs_result decode_vector(softrs_decoder *decoder, const pmt::pmt_t &vector)
    {
        size_t length = 0;
        if (pmt::is_f32vector(vector))
            return softrs_decode(decoder, pmt::f32vector_elements(vector, length), d_frame.data());
        if (pmt::is_s8vector(vector)) {
            const int8_t *soft = pmt::s8vector_elements(vector, length);
            volk_8i_s32f_convert_32f(d_soft.data(), soft, 1, unsigned(length));
            return softrs_decode(decoder, d_soft.data(), d_frame.data());
        }
        softrs_result result;
        checked(softrs_decode_symbols, decoder, pmt::u8vector_elements(vector, length), nullptr,
                nullptr, d_frame.data(), &result);
        return result;
    }

    void decode(const pmt::pmt_t &pdu, bool hurried)
    {
        require_pdu(pdu);
        const pmt::pmt_t vector = pmt::cdr(pdu);
        const size_t symbols = symbols_in(vector);
        const bool soft = !pmt::is_u8vector(vector);
        softrs_decoder *decoder = soft && !hurried ? d_decoder.get() : d_hard.get();
        d_options.apply(d_decoder.get(), d_version);
        checked(softrs_decoder_set_length, decoder, symbols);
        const softrs_result result = decode_vector(decoder, vector);
        if (soft && hurried && !result.ok)
            d_shed.add(*d_logger, "PDUs come too fast: shed a soft search; try a lower effort");
        const auto parity = size_t(d_code.frame_symbols() - d_code.message_symbols());
        message_port_pub(result.ok ? d_out : d_fail,
                         d_labels.pdu(pmt::car(pdu), result,
                                      &d_frame[softrs_message_offset(d_code.get())],
                                      symbols - parity));
    }

    const code d_code;
    const pmt::pmt_t d_in = pmt::mp("in"), d_out = pmt::mp("out"), d_fail = pmt::mp("fail");
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL);
    const result_labels d_labels;
    live_options d_options;
    uint64_t d_version = 0;
    const decoder_handle d_decoder, d_hard;
    const size_t d_max_backlog;
    std::deque<pmt::pmt_t> d_backlog;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_frame;
    warning_counter d_dropped, d_shed;
};

soft_decoder_pdu::sptr soft_decoder_pdu::make(const code &rs, const decoder_options &options,
                                              int max_backlog)
{
    if (max_backlog < 1)
        throw std::invalid_argument("max_backlog = " + std::to_string(max_backlog) +
                                    " must be at least 1");
    return gnuradio::make_block_sptr<soft_decoder_pdu_impl>(rs, options, size_t(max_backlog));
}

} // namespace gr::softrs
