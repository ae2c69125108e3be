/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/runtime_internals.h"
#include "link_transmitter.h"
#include "sending_block.h"
#include <algorithm>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/framer.h>
#include <utility>

namespace gr::softrs
{

class framer_impl : public sending_block<framer>
{
public:
    framer_impl(const radio_link &link, const std::string &length_tag)
        : gr::sync_block("softrs_framer", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          sending_block(length_tag), d_transmitter(link)
    {
    }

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
    /* Builds the next frame, or at the end the rest of the stream. Returns whether there is any. */
    bool start_frame(uint64_t offset)
    {
        const auto send = [&](const pmt::pmt_t &metadata, const uint8_t *payload, size_t length) {
            d_unsent = d_transmitter.send(payload, length);
            d_sending = true;
            tag_start(offset, metadata, d_unsent.count);
        };
        if (send_next(send))
            return true;
        if (finished() && std::exchange(d_sending, false))
            d_unsent = d_transmitter.finish();
        if (d_unsent.count)
            tag_start(offset, pmt::make_dict(), d_unsent.count);
        return d_unsent.count > 0;
    }

    link_transmitter d_transmitter;
    link_transmitter::bits d_unsent;
    bool d_sending = false;
};

framer::sptr framer::make(const radio_link &link, const std::string &length_tag)
{
    auto block = gnuradio::make_block_sptr<framer_impl>(link, length_tag);
    internals::make_findable(block); // for link_probe
    return block;
}

} // namespace gr::softrs
