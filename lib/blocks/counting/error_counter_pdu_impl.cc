/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/pdu.h"
#include "common/warning_counter.h"
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/error_counter_pdu.h>
#include <mutex>
#include <string_view>
#include <unordered_map>

namespace gr::softrs
{

namespace
{

/* The hashes of payloads that wait for their match. The oldest are forgotten. */
class waiting_list
{
public:
    void add(size_t hash)
    {
        // The payloads that can wait. A file can be sent whole before any of it arrives.
        constexpr size_t longest = 1 << 18;
        entry &added = d_entries[hash];
        added.waiting++;
        added.listed++;
        d_order.push_back(hash);
        if (d_order.size() > longest)
            forget_oldest();
    }

    bool take(size_t hash)
    {
        const auto found = d_entries.find(hash);
        if (found == d_entries.end() || found->second.waiting == 0)
            return false;
        found->second.waiting--;
        return true;
    }

private:
    struct entry {
        uint32_t waiting = 0, listed = 0;
    };

    void forget_oldest()
    {
        entry &oldest = d_entries[d_order.front()];
        oldest.waiting = std::min(oldest.waiting, --oldest.listed);
        if (oldest.listed == 0)
            d_entries.erase(d_order.front());
        d_order.pop_front();
    }

    std::unordered_map<size_t, entry> d_entries;
    std::deque<size_t> d_order;
};

/*
 * The two ports' PDUs can be handled in any order, so either side may wait for the other. The
 * scheduler ends this block with the first of its sources, so the getters read the queues too.
 */
class error_counter_pdu_impl : public error_counter_pdu
{
public:
    error_counter_pdu_impl()
        : gr::block("softrs_error_counter_pdu", io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0))
    {
        for (const pmt::pmt_t &port : {d_sent_port, d_decoded_port}) {
            message_port_register_in(port);
            set_msg_handler(port, [this, port](const pmt::pmt_t &pdu) {
                const std::lock_guard lock(d_mutex);
                count(port, pdu);
            });
        }
    }

    uint64_t frames() override { return current(d_frames); }
    uint64_t received() override { return current(d_received); }
    uint64_t undetected_errors() override { return current(d_undetected); }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        read_queues();
        d_frames = d_received = d_undetected = 0;
        d_sent = d_unmatched = {};
    }

private:
    uint64_t current(const uint64_t &counter)
    {
        const std::lock_guard lock(d_mutex);
        read_queues();
        return counter;
    }

    void read_queues()
    {
        for (const pmt::pmt_t &port : {d_sent_port, d_decoded_port})
            for (size_t left = nmsgs(port); left > 0; left--)
                if (const pmt::pmt_t pdu = delete_head_nowait(port))
                    count(port, pdu);
    }

    void count(const pmt::pmt_t &port, const pmt::pmt_t &pdu)
    {
        try {
            require_pdu(pdu);
            const pmt::pmt_t vector = pmt::cdr(pdu);
            if (!pmt::is_u8vector(vector) && !holds_shorts(vector))
                throw std::invalid_argument("a PDU that does not hold bytes or shorts");
            size_t length = 0;
            const auto *bytes =
                static_cast<const char *>(pmt::uniform_vector_elements(vector, length));
            const size_t hash = std::hash<std::string_view>()({bytes, length});
            port == d_sent_port ? count_sent(hash) : count_decoded(hash);
        } catch (const std::exception &error) {
            d_dropped.add(*d_logger, std::string("dropped: ") + error.what());
        }
    }

    void count_sent(size_t hash)
    {
        d_frames++;
        if (d_unmatched.take(hash)) {
            d_undetected--;
            d_received++;
        } else {
            d_sent.add(hash);
            d_ever_sent.add(hash);
        }
    }

    void count_decoded(size_t hash)
    {
        const bool was_sent = d_ever_sent.take(hash);
        if (d_sent.take(hash)) {
            d_received++;
        } else if (!was_sent) {
            d_unmatched.add(hash);
            d_undetected++;
        }
    }

    const pmt::pmt_t d_sent_port = pmt::mp("sent"), d_decoded_port = pmt::mp("decoded");
    std::mutex d_mutex;
    waiting_list d_sent, d_unmatched; // since the last reset
    waiting_list d_ever_sent;
    uint64_t d_frames = 0, d_received = 0, d_undetected = 0;
    warning_counter d_dropped;
};

} // namespace

error_counter_pdu::sptr error_counter_pdu::make()
{
    return gnuradio::make_block_sptr<error_counter_pdu_impl>();
}

} // namespace gr::softrs
