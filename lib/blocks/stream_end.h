/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::softrs
{

/*! The items in a running block's first input if no more will come, or else -1. */
inline int items_left_at_end(const gr::block &block)
{
    const buffer_reader_sptr input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() ? input->items_available() : -1;
}

} // namespace gr::softrs
