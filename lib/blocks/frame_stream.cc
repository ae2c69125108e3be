/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_stream.h"
#include "core_calls.h"
#include "stream_end.h"
#include <boost/thread/thread.hpp>
#include <utility>

#include <gnuradio/block_registry.h> // it does not compile before block.h

namespace gr::softrs
{

namespace
{

/*
 * A message block that hears of its source's end can stop with PDUs still in its queue. So the end
 * waits for the queue to empty, as long as it keeps moving.
 */
void wait_for_delivery(const pmt::pmt_t &subscriber)
{
    constexpr int patience_ms = 1000;
    const basic_block_sptr block = global_block_registry.block_lookup(pmt::car(subscriber));
    size_t fewest = SIZE_MAX;
    for (int idle_ms = 0; idle_ms < patience_ms; idle_ms++) {
        const size_t waiting = block->nmsgs(pmt::cdr(subscriber));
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

frame_stream::frame_stream(host owner, std::unique_ptr<frame_finder> finder,
                           decoder_options options, uint64_t backlog, bool coded)
    : d_host(std::move(owner)), d_finder(std::move(finder)), d_backlog(backlog), d_coded(coded),
      d_options(std::move(options))
{
    d_host.block.message_port_register_out(d_out);
    d_host.block.message_port_register_out(d_fail);
    ask_for_buffer();
}

/*
 * That is 4 s of signal, or 2^18 values. Threads share the frames of one call, so each needs
 * several.
 */
uint64_t frame_stream::backlog_for(const radio_link &link, int threads, double items_a_second)
{
    constexpr double frames_a_thread = 8, least = 1 << 15, most = 1 << 21;
    const size_t payload = link.info().max_payload;
    const double frame = 8 * double(payload) / softrs_link_rate(link.get(), payload);
    const double live = std::min(4 * link.info().values_per_second, double(1 << 18));
    const double values = std::max(threads > 1 ? frames_a_thread * threads * frame : 0, live);
    return uint64_t(
        std::clamp(values * (items_a_second / link.info().values_per_second), least, most));
}

decoder_options frame_stream::options()
{
    const std::lock_guard lock(d_mutex);
    return d_options;
}

void frame_stream::set_effort(const std::string &effort)
{
    const std::lock_guard lock(d_mutex);
    make_decoder(code::preset("ccsds-223"), {d_options.algorithm, effort}); // throws if refused
    d_options.effort = effort;
    d_changed = true;
}

/* Every start, as after unlock(), finds the buffers empty and their counts at zero. */
bool frame_stream::start()
{
    d_host.block.set_relative_rate(1, 1);
    d_origin = d_tags_end = d_fed;
    d_held = 0;
    d_flushing = false;
    return true;
}

bool frame_stream::stop()
{
    ask_for_buffer();
    return true;
}

/* Buffers are sized by the rate. While running it must be 1, or a sink waits for full ones. */
void frame_stream::ask_for_buffer()
{
    d_host.block.set_relative_rate(1, d_backlog);
}

int frame_stream::items_needed() const
{
    return d_finder->busy() || items_left_at_end(d_host.block) >= 0 ? 1 : d_held + 1;
}

bool frame_stream::take_input(const void *items, int available)
{
    const int fed =
        d_held + feed(static_cast<const float *>(items) + size_t(d_held) * d_finder->width(),
                      available - d_held);
    const bool ended = fed == items_left_at_end(d_host.block) && flush();
    d_held = std::min(fed, 1);
    d_host.block.consume_each(fed - d_held);
    return ended;
}

int frame_stream::end_stream()
{
    d_host.block.consume_each(d_held);
    for (const pmt::pmt_t &port : {d_out, d_fail})
        for (pmt::pmt_t rest = d_host.block.message_subscribers(port); pmt::is_pair(rest);
             rest = pmt::cdr(rest))
            wait_for_delivery(pmt::car(rest));
    return gr::block::WORK_DONE;
}

int frame_stream::feed(const float *items, int count)
{
    apply_options();
    remember_tags(count);
    const size_t taken = d_finder->feed(
        items, size_t(count), [this](const softrs_frame &frame) { publish(frame); },
        boost::this_thread::interruption_requested);
    d_fed += taken;
    while (const char *hint = d_finder->hint())
        d_host.logger->warn("{:s}", hint);
    return int(taken);
}

/* Returns whether the last frame is out. */
bool frame_stream::flush()
{
    if (!d_flushing && !d_finder->busy()) {
        d_finder->finish();
        d_flushing = true;
        feed(nullptr, 0);
    }
    return !d_finder->busy();
}

void frame_stream::apply_options()
{
    const std::lock_guard lock(d_mutex);
    if (std::exchange(d_changed, false))
        d_finder->configure(d_options);
}

/* A tag's offset is counted as a frame's is, over all runs of the flowgraph. */
void frame_stream::remember_tags(int count)
{
    const uint64_t end = d_fed + uint64_t(count);
    if (end <= d_tags_end)
        return;
    d_host.get_tags(d_new_tags, d_tags_end - d_origin, end - d_origin);
    for (gr::tag_t &tag : d_new_tags) {
        tag.offset += d_origin;
        d_tags.add(tag);
    }
    d_tags_end = end;
}

pmt::pmt_t frame_stream::metadata_of(const softrs_frame &frame)
{
    pmt::pmt_t metadata = d_tags.metadata_at(frame.offset, frame.values);
    const auto add = [&](const pmt::pmt_t &key, const pmt::pmt_t &value) {
        metadata = pmt::dict_add(metadata, key, value);
    };
    add(d_offset, frame.offset < 0 ? pmt::from_long(long(frame.offset))
                                   : pmt::from_uint64(uint64_t(frame.offset)));
    add(d_inverted, pmt::from_bool(frame.rotation >= 180));
    if (!frame.result.ok)
        add(d_reason, pmt::mp(softrs_reason_name(frame.reason)));
    if (frame.words) {
        add(d_rotation, pmt::from_long(frame.rotation));
        add(d_swapped, pmt::from_bool(frame.swapped));
        add(d_lag, pmt::from_long(frame.lag));
        add(d_esn0, pmt::from_double(frame.esn0_db));
        d_labels.each_of_words(frame.words, size_t(frame.word_count), add);
    }
    if (const softrs_sample_frame *heard = d_finder->reception()) {
        add(d_time, pmt::from_double(heard->time));
        add(d_frequency, pmt::from_double(heard->frequency_offset));
        add(d_ebn0, pmt::from_double(heard->ebn0_db));
    }
    return metadata;
}

void frame_stream::publish(const softrs_frame &frame)
{
    (frame.result.ok ? d_decoded : d_failed)++;
    d_host.block.message_port_pub(frame.result.ok ? d_out : d_fail,
                                  d_labels.pdu(metadata_of(frame), frame.result,
                                               d_coded ? frame.coded : frame.data,
                                               d_coded ? frame.coded_length : frame.length));
}

} // namespace gr::softrs
