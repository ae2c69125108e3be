/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_stream.h"
#include "common/core_calls.h"
#include "common/runtime_internals.h"
#include <boost/thread/thread.hpp>
#include <utility>

namespace gr::softrs
{

namespace
{

/* How long stop() may go on decoding. */
constexpr std::chrono::seconds longest_stop{1};

/* Seconds of a live signal, and channel values at most, that can arrive during one long search. */
constexpr double backlog_seconds = 4, most_backlog_values = 1 << 18;

/* Frames that each thread needs in one call, as the threads share that call's frames. */
constexpr double frames_a_thread = 8;

/* The bounds on a backlog, in input items. */
constexpr double least_backlog = 1 << 15, most_backlog = 1 << 21;

/* The input items that may have to wait for the block. */
uint64_t backlog_for(const radio_link &link, int threads, double items_a_second)
{
    const size_t payload = link.info().max_payload;
    const double frame = 8 * double(payload) / softrs_link_rate(link.get(), payload);
    const double live =
        std::min(backlog_seconds * link.info().values_per_second, most_backlog_values);
    const double values = std::max(threads > 1 ? frames_a_thread * threads * frame : 0, live);
    return uint64_t(std::clamp(values * (items_a_second / link.info().values_per_second),
                               least_backlog, most_backlog));
}

} // namespace

frame_stream::frame_stream(host owner, std::unique_ptr<frame_finder> finder, const radio_link &link,
                           double items_a_second, decoder_options options, int threads, bool coded)
    : d_host(std::move(owner)), d_finder(std::move(finder)), d_items_a_second(items_a_second),
      d_backlog(backlog_for(link, threads, items_a_second)), d_coded(coded),
      d_options(std::move(options)), d_replay(link.info(), items_a_second, d_finder->width())
{
    d_host.block.message_port_register_out(d_out);
    d_host.block.message_port_register_out(d_fail);
    ask_for_buffer();
}

void frame_stream::set_pace(double seconds, std::function<void()> tick)
{
    d_tick = std::move(tick);
    d_next_tick = d_period = uint64_t(std::ceil(seconds * d_items_a_second));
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
    d_running = true;
    return true;
}

/* It runs in a destructor, from which nothing may be thrown. */
bool frame_stream::stop()
{
    try {
        if (std::exchange(d_running, false)) {
            drain();
            internals::deliver_after_stop(d_host.block);
        }
    } catch (const std::exception &error) {
        d_host.logger->warn("the last frames were not delivered: {:s}", error.what());
    }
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
    return d_finder->busy() || internals::items_left_at_end(d_host.block) >= 0 ? 1 : d_held + 1;
}

const float *frame_stream::after_held(const void *items) const
{
    return static_cast<const float *>(items) + size_t(d_held) * d_finder->width();
}

bool frame_stream::take_input(const void *items, int available)
{
    const int fed = d_held + feed(after_held(items), available - d_held,
                                  boost::this_thread::interruption_requested);
    const bool ended = fed == internals::items_left_at_end(d_host.block) && flush();
    d_held = std::min(fed, 1);
    d_host.block.consume_each(fed - d_held);
    return ended;
}

int frame_stream::end_stream()
{
    d_host.block.consume_each(d_held);
    if (d_tick && d_fed % d_period)
        d_tick();
    internals::wait_for_delivery(d_host.block);
    return gr::block::WORK_DONE;
}

int frame_stream::feed(const float *items, int count, const interruption::question &wishes_to_stop)
{
    const frame_finder::listener found = [this](const softrs_frame &frame) { publish(frame); };
    apply_options();
    size_t taken = 0;
    if (count && d_replay.is_due()) {
        d_replay.catch_up(*d_finder, found, wishes_to_stop);
    } else {
        count = int(std::min(uint64_t(count), d_next_tick - d_fed));
        remember_tags(count);
        taken = d_finder->feed(items, size_t(count), found, wishes_to_stop);
        d_replay.keep(items, taken);
        d_fed += taken;
    }
    if (d_fed == d_next_tick && !d_finder->busy()) {
        d_next_tick += d_period;
        d_tick();
    }
    while (const char *hint = d_finder->hint())
        if (!d_replay.is_due()) // or it would tell of a frame as cut off that is still to come
            d_host.logger->warn("{:s}", hint);
    return int(taken);
}

/* Returns whether the last frame is out. */
bool frame_stream::flush()
{
    if (!d_flushing && !d_finder->busy()) {
        d_finder->finish();
        d_replay.forget();
        d_flushing = true;
        feed(nullptr, 0, boost::this_thread::interruption_requested);
    }
    return !d_finder->busy();
}

/* Decodes what waits in the buffer, which a restart would empty, and then in the finder. */
void frame_stream::drain()
{
    const auto deadline = std::chrono::steady_clock::now() + longest_stop;
    const interruption::question is_late = [deadline] {
        return std::chrono::steady_clock::now() > deadline;
    };
    for (bool is_cut = false; !is_late();) {
        const internals::input_state input = internals::state_of_input(d_host.block, 0);
        if (!is_cut && !d_flushing && input.items > d_held)
            d_held += feed(after_held(input.first), input.items - d_held, is_late);
        else if (d_finder->busy())
            feed(nullptr, 0, is_late);
        else if (!std::exchange(is_cut, true))
            d_replay.cut(*d_finder);
        else
            break;
    }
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
    if (const softrs_sample_frame *reception = d_finder->reception()) {
        add(d_time,
            pmt::from_double(reception->time - double(d_replay.repeated()) / d_items_a_second));
        add(d_frequency, pmt::from_double(reception->frequency_offset));
        add(d_ebn0, pmt::from_double(reception->ebn0_db));
    }
    return metadata;
}

void frame_stream::publish(softrs_frame frame)
{
    frame.offset -= d_replay.repeated();
    if (!d_replay.admits(frame))
        return;
    (frame.result.ok ? d_decoded : d_failed)++;
    d_host.block.message_port_pub(frame.result.ok ? d_out : d_fail,
                                  d_labels.pdu(metadata_of(frame), frame.result,
                                               d_coded ? frame.coded : frame.data,
                                               d_coded ? frame.coded_length : frame.length));
}

} // namespace gr::softrs
