/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * What blocks need to know of their buffers and their neighbours, and GNU Radio has no public
 * interface for. Only runtime_internals.cc reaches into the runtime, and only into that of 3.10.
 *
 * Built with any other version, each function gives the plain answer that its comment names. Every
 * block then still runs, but these things are lost:
 *  - A block does not see its input end, so it may lose the last frames of a finite stream unless
 *    padding follows them. A deframer may lose its last frames at stop() too.
 *  - An error counter waits for its decoded input as any block would. So a receiver that finds no
 *    frames holds up a source that feeds them both.
 *  - After a reset or a new Eb/N0, a fixed number of items is left uncounted, and not exactly those
 *    that were on their way.
 *  - RS BER Curve does not see the decoders or the noise, so it names its curves by their inputs.
 */
#pragma once

#include <functional>
#include <gnuradio/block.h>
#include <vector>

namespace gr::softrs::internals
{

struct input_state {
    const void *first = nullptr;
    int items = 0;
    bool ended = false; // no more will come
};

/*! The items that wait at an input. Plainly, there are none, and it has not ended. */
input_state state_of_input(const gr::block &block, int port);

/*! The items in the shortest of the inputs that have ended; or plainly -1, as if none had. */
int items_left_at_end(const gr::block &block);

/*! Whether its input ended because a block on another branch stopped reading. Plainly, no. */
bool was_cut_short(const gr::block &block);

/*!
 * If some block feeds both input 0 and another: the most symbols or samples that can be on their
 * way to the others. Else, and plainly, 0.
 */
uint64_t items_between_branches(const gr::block &sink);

/*! The block that writes to each input. Plainly there are none, here and in the next two. */
std::vector<block_sptr> writers_of(const gr::block &block);

/*! The blocks that feed this one through streams, directly or not; and those that it feeds. */
std::vector<block_sptr> blocks_before(const gr::block &block);
std::vector<block_sptr> blocks_after(const gr::block &block);

/*! The blocks that get the messages of a port. Plainly, only those given to make_findable(). */
std::vector<basic_block_sptr> subscribers_of(basic_block &sender, const pmt::pmt_t &port);
void make_findable(const basic_block_sptr &block);

/*!
 * A message block that hears of its source's end can stop with messages still in its queue. So this
 * waits for the subscribers' queues to empty, as long as they keep moving. Plainly it does nothing.
 */
void wait_for_delivery(gr::block &sender);

/*!
 * For stop(), when the subscribers' threads have ended too. It runs the handlers of those that are
 * known to work then, and on any thread. Others, and plainly all, keep their messages queued.
 */
void deliver_after_stop(gr::block &sender);

/*! A block that keeps some of the items that it has consumed, for outputs still to come. */
class holding_block
{
public:
    virtual ~holding_block() = default;
    virtual uint64_t items_held() const = 0;
};

/*!
 * Tells whether all the items that were on their way when it was made have been read. A new noise
 * level takes effect at its source, while the buffers after that still hold the old one.
 *
 * It must be called again and again, by one thread, while the flowgraph runs. Plainly, it waits
 * until more items have passed than usual buffers hold.
 */
using drain = std::function<bool()>;

/*!
 * For the items on their way to a sink. Inputs before `first_port`, and all that feeds them, are
 * ignored. The sink reads `kept` items further than it consumes.
 */
drain drain_into(gr::block &sink, int first_port, unsigned kept);

/*! For the items on their way to any sink that the source feeds. */
drain drain_from(gr::block &source);

} // namespace gr::softrs::internals
