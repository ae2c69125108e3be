/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::softrs
{

/*! The items that wait at an input of a running block, and whether no more will come. */
struct input_state {
    int items;
    bool ended;
};

inline input_state state_of_input(const gr::block &block, int port)
{
    const buffer_reader_sptr input = block.detail()->input(unsigned(port));
    const gr::thread::scoped_lock lock(*input->mutex());
    return {input->items_available(), input->done()};
}

/*! The items in the shortest of the inputs that have ended, or -1 if none has. */
inline int items_left_at_end(const gr::block &block)
{
    int left = -1;
    for (int port = 0; port < block.detail()->ninputs(); port++)
        if (const input_state input = state_of_input(block, port); input.ended)
            left = left < 0 ? input.items : std::min(left, input.items);
    return left;
}

} // namespace gr::softrs
