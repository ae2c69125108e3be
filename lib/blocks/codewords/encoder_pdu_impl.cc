/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/pdu.h"
#include "common/symbol_block.h"
#include "common/warning_counter.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/encoder_pdu.h>

namespace gr::softrs
{

template <class Symbol>
class encoder_pdu_impl : public encoder_pdu
{
public:
    explicit encoder_pdu_impl(const code &rs)
        : gr::block("softrs_encoder_pdu", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code(rs), d_frame(size_t(rs.frame_symbols()))
    {
        message_port_register_in(d_in);
        message_port_register_out(d_out);
        set_msg_handler(d_in, [this](const pmt::pmt_t &message) {
            try {
                encode(message);
            } catch (const std::exception &error) {
                d_dropped.add(*d_logger, std::string("dropped: ") + error.what());
            }
        });
    }

    uint64_t dropped() const override { return d_dropped.count(); }

private:
    void encode(const pmt::pmt_t &pdu)
    {
        size_t length = 0;
        const Symbol *message = d_symbols.read(pdu, length);
        softrs_error error;
        if (symbol_calls<Symbol>::encode(d_code.get(), message, length, d_frame.data(), &error))
            throw std::invalid_argument(error.message + how_it_was_read<Symbol>(pdu));
        length += size_t(d_code.frame_symbols() - d_code.message_symbols());
        message_port_pub(d_out, pmt::cons(pmt::car(pdu), vector_of(d_frame.data(), length)));
    }

    const code d_code;
    const pmt::pmt_t d_in = pmt::mp("in"), d_out = pmt::mp("out");
    pdu_symbols<Symbol> d_symbols;
    std::vector<Symbol> d_frame;
    warning_counter d_dropped;
};

encoder_pdu::sptr encoder_pdu::make(const code &rs)
{
    return make_for_symbols<encoder_pdu, encoder_pdu_impl>(rs);
}

} // namespace gr::softrs
