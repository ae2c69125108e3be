/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/pdu.h"
#include "common/warning_counter.h"
#include <deque>
#include <gnuradio/sync_block.h>

namespace gr::softrs
{

/*! A source whose stream is made from the PDUs of its port "in", one after another. */
template <class Interface>
class sending_block : public Interface
{
public:
    uint64_t dropped() const override { return d_dropped.count(); }
    uint64_t frames() const override { return d_frames; }

protected:
    explicit sending_block(const std::string &length_tag)
        : d_length_tag(length_tag.empty() ? pmt::pmt_t() : pmt::intern(length_tag))
    {
        // Without a handler, the scheduler would discard from a long queue.
        this->message_port_register_in(d_in);
        this->set_msg_handler(d_in, [this](const pmt::pmt_t &pdu) { d_waiting.push_back(pdu); });
    }

    /*!
     * Calls send(metadata, payload, length) for the next PDU, and returns whether there was one.
     * Those for which it throws are logged and dropped.
     */
    template <class Send>
    bool send_next(Send send)
    {
        while (const pmt::pmt_t pdu = next_pdu()) {
            try {
                size_t length = 0;
                const uint8_t *payload = bytes_of_pdu(pdu, length);
                send(pmt::car(pdu), payload, length);
                d_frames++;
                return true;
            } catch (const std::exception &error) {
                d_dropped.add(*this->d_logger, std::string("dropped: ") + error.what());
            }
        }
        return false;
    }

    /*! Tags the first of `length` items. */
    void tag_start(uint64_t offset, pmt::pmt_t metadata, uint64_t length)
    {
        for (; pmt::is_pair(metadata); metadata = pmt::cdr(metadata)) {
            const pmt::pmt_t key = pmt::caar(metadata);
            if (pmt::is_symbol(key) && key != d_length_tag)
                this->add_item_tag(0, offset, key, pmt::cdar(metadata));
        }
        if (d_length_tag)
            this->add_item_tag(0, offset, d_length_tag, pmt::from_long(long(length)));
    }

private:
    /* The scheduler can hand over the news of the source's end before its last PDUs. */
    pmt::pmt_t next_pdu()
    {
        if (d_waiting.empty())
            return this->delete_head_nowait(d_in);
        pmt::pmt_t pdu = std::move(d_waiting.front());
        d_waiting.pop_front();
        return pdu;
    }

    const pmt::pmt_t d_in = pmt::mp("in");
    const pmt::pmt_t d_length_tag; // null without one
    std::deque<pmt::pmt_t> d_waiting;
    std::atomic<uint64_t> d_frames{0};
    warning_counter d_dropped;
};

} // namespace gr::softrs
