/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link_transmitter.h"
#include "pdu.h"
#include "warning_counter.h"
#include <algorithm>
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/framer.h>
#include <utility>

namespace gr::softrs
{

class framer_impl : public framer
{
public:
    framer_impl(const radio_link &link, const std::string &length_tag)
        : gr::sync_block("softrs_framer", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          d_transmitter(link),
          d_length_tag(length_tag.empty() ? pmt::pmt_t() : pmt::intern(length_tag))
    {
        // Without a handler, the scheduler would discard from a long queue.
        message_port_register_in(d_in);
        set_msg_handler(d_in, [this](const pmt::pmt_t &pdu) { d_waiting.push_back(pdu); });
    }

    uint64_t dropped() const override { return d_dropped.count(); }
    uint64_t frames() const override { return d_frames; }

    int work(int noutput_items, gr_vector_const_void_star &,
             gr_vector_void_star &output_items) override
    {
        auto *out = static_cast<uint8_t *>(output_items[0]);
        const auto room = size_t(noutput_items);
        size_t done = 0;
        while (done < room && (d_unsent.count || start_frame(nitems_written(0) + done))) {
            const size_t count = std::min(d_unsent.count, room - done);
            std::copy_n(d_unsent.data, count, out + done);
            d_unsent = {d_unsent.data + count, d_unsent.count - count};
            done += count;
        }
        return done == 0 && finished() ? WORK_DONE : int(done);
    }

private:
    /* The scheduler can hand over the news of the source's end before its last PDUs. */
    pmt::pmt_t next_pdu()
    {
        if (d_waiting.empty())
            return delete_head_nowait(d_in);
        pmt::pmt_t pdu = std::move(d_waiting.front());
        d_waiting.pop_front();
        return pdu;
    }

    /* Builds the next frame, or at the end the rest of the stream. Returns whether there is any. */
    bool start_frame(uint64_t offset)
    {
        while (const pmt::pmt_t pdu = next_pdu()) {
            try {
                size_t length = 0;
                const uint8_t *payload = bytes_of_pdu(pdu, length);
                d_unsent = d_transmitter.send(payload, length);
            } catch (const std::exception &error) {
                d_dropped.add(*d_logger, std::string("dropped: ") + error.what());
            }
            if (d_unsent.count) {
                d_sending = true;
                d_frames++;
                tag_frame(offset, pmt::car(pdu));
                return true;
            }
        }
        if (finished() && std::exchange(d_sending, false))
            d_unsent = d_transmitter.finish();
        if (d_unsent.count)
            tag_frame(offset, pmt::make_dict());
        return d_unsent.count > 0;
    }

    void tag_frame(uint64_t offset, pmt::pmt_t metadata)
    {
        for (; pmt::is_pair(metadata); metadata = pmt::cdr(metadata)) {
            const pmt::pmt_t key = pmt::caar(metadata);
            if (pmt::is_symbol(key) && key != d_length_tag)
                add_item_tag(0, offset, key, pmt::cdar(metadata));
        }
        if (d_length_tag)
            add_item_tag(0, offset, d_length_tag, pmt::from_long(long(d_unsent.count)));
    }

    const pmt::pmt_t d_in = pmt::mp("in");
    link_transmitter d_transmitter;
    const pmt::pmt_t d_length_tag; // null without one
    std::deque<pmt::pmt_t> d_waiting;
    link_transmitter::bits d_unsent;
    bool d_sending = false;
    std::atomic<uint64_t> d_frames{0};
    warning_counter d_dropped;
};

framer::sptr framer::make(const radio_link &link, const std::string &length_tag)
{
    return gnuradio::make_block_sptr<framer_impl>(link, length_tag);
}

} // namespace gr::softrs
