/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Seeing a block's last messages to their subscribers, for which GNU Radio has no interface. */
#pragma once

#include <gnuradio/block.h>

namespace gr::softrs
{

/*!
 * A message block that hears of its source's end can stop with messages still in its queue. So this
 * waits for the queues to empty, as long as they keep moving.
 */
void wait_for_delivery(gr::block &sender);

/*!
 * For stop(), when the subscribers' threads have ended too. It runs the handlers of those that are
 * known to work then, and on any thread. Others keep their messages until a restart.
 */
void deliver_by_hand(gr::block &sender);

} // namespace gr::softrs
