/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "delivery.h"
#include <boost/thread/thread.hpp>

#include <gnuradio/block_registry.h> // it does not compile before block.h

namespace gr::softrs
{

namespace
{

/* Milliseconds without progress after which a queue's thread is taken to be stuck, or gone. */
constexpr int running_patience_ms = 1000, stopping_patience_ms = 100;

/* Only a derived class may name this function. */
struct dispatcher : basic_block {
    static constexpr auto dispatch = &dispatcher::dispatch_msg;
};

template <class Visit>
void each_subscriber(gr::block &sender, Visit visit)
{
    const pmt::pmt_t ports = sender.message_ports_out();
    for (size_t i = 0; i < pmt::length(ports); i++)
        for (pmt::pmt_t rest = sender.message_subscribers(pmt::vector_ref(ports, i));
             pmt::is_pair(rest); rest = pmt::cdr(rest))
            visit(*global_block_registry.block_lookup(pmt::caar(rest)), pmt::cdar(rest));
}

void wait_while_it_moves(basic_block &block, const pmt::pmt_t &port, int patience_ms)
{
    size_t fewest = SIZE_MAX;
    for (int idle_ms = 0; idle_ms < patience_ms; idle_ms++) {
        const size_t waiting = block.nmsgs(port);
        if (waiting == 0)
            return;
        if (waiting < fewest) {
            fewest = waiting;
            idle_ms = 0;
        }
        boost::this_thread::sleep(boost::posix_time::milliseconds(1));
    }
}

} // namespace

void wait_for_delivery(gr::block &sender)
{
    each_subscriber(sender, [](basic_block &block, const pmt::pmt_t &port) {
        wait_while_it_moves(block, port, running_patience_ms);
    });
}

void deliver_by_hand(gr::block &sender)
{
    const boost::this_thread::disable_interruption to_the_end;
    each_subscriber(sender, [](basic_block &block, const pmt::pmt_t &port) {
        if (block.name() != "softrs_frame_monitor" && block.name() != "message_debug")
            return;
        wait_while_it_moves(block, port, stopping_patience_ms); // so that they keep their order
        while (const pmt::pmt_t message = block.delete_head_nowait(port))
            (block.*dispatcher::dispatch)(port, message);
    });
}

} // namespace gr::softrs
