/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "core_calls.h"
#include "frame_finder.h"
#include "result_labels.h"
#include "stream_end.h"
#include "tag_memory.h"
#include <atomic>
#include <boost/thread/thread.hpp>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/deframer.h>
#include <mutex>
#include <utility>

#include <gnuradio/block_registry.h> // it does not compile before block.h

namespace gr::softrs
{

namespace
{

/*
 * Half of the buffer upstream. It holds what a live source sends while the searches spend their
 * saved load: 4 s of signal, or 2^18 values. Threads share the frames of one call, so each needs
 * several.
 */
uint64_t backlog_for(const radio_link &link, int threads)
{
    constexpr double frames_a_thread = 8, least = 1 << 15, most = 1 << 21;
    const size_t payload = link.info().max_payload;
    const double frame = 8 * double(payload) / softrs_link_rate(link.get(), payload);
    const double live = std::min(4 * link.info().values_per_second, double(1 << 18));
    return uint64_t(std::clamp(std::max(threads > 1 ? frames_a_thread * threads * frame : 0, live),
                               least, most));
}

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

/*
 * The scheduler ends a block whose input is empty without calling it again, and what stop() sends
 * comes after the receivers have ended. So one value that has been fed stays in the buffer, and
 * earns a last call in which to flush.
 */
class deframer_impl : public deframer
{
public:
    deframer_impl(std::unique_ptr<frame_finder> finder, decoder_options options,
                  uint64_t backlog = 1, bool coded = false)
        : gr::sync_block("softrs_deframer", io_signature::make(1, 1, sizeof(float)),
                         io_signature::make(0, 0, 0)),
          d_finder(std::move(finder)), d_backlog(backlog), d_coded(coded),
          d_options(std::move(options))
    {
        message_port_register_out(d_out);
        message_port_register_out(d_fail);
        ask_for_buffer();
    }

    void set_effort(const std::string &effort) override
    {
        const std::lock_guard lock(d_mutex);
        make_decoder(code::preset("ccsds-223"), {d_options.algorithm, effort}); // throws if refused
        d_options.effort = effort;
        d_changed = true;
    }

    uint64_t decoded() const override { return d_decoded; }
    uint64_t failed() const override { return d_failed; }

    /* Every start, as after unlock(), finds the buffers empty and their counts at zero. */
    bool start() override
    {
        set_relative_rate(1, 1);
        d_origin = d_tags_end = d_fed;
        d_held = 0;
        d_flushing = false;
        return true;
    }

    bool stop() override
    {
        ask_for_buffer();
        return true;
    }

    void forecast(int, gr_vector_int &required) override
    {
        required[0] = d_finder->busy() || items_left_at_end(*this) >= 0 ? 1 : d_held + 1;
    }

    int general_work(int, gr_vector_int &ninput_items, gr_vector_const_void_star &input_items,
                     gr_vector_void_star &) override
    {
        const int available = ninput_items[0];
        const int fed =
            d_held + feed(static_cast<const float *>(input_items[0]) + d_held, available - d_held);
        if (fed == items_left_at_end(*this) && flush()) {
            consume_each(fed);
            return WORK_DONE;
        }
        d_held = std::min(fed, 1);
        consume_each(fed - d_held);
        return 0;
    }

    int work(int, gr_vector_const_void_star &, gr_vector_void_star &) override
    {
        throw std::logic_error("a deframer runs in general_work()");
    }

private:
    /* Buffers are sized by the rate. While running it must be 1, or a sink waits for full ones. */
    void ask_for_buffer() { set_relative_rate(1, d_backlog); }

    int feed(const float *soft, int count)
    {
        apply_options();
        remember_tags(count);
        const size_t taken = d_finder->feed(
            soft, size_t(count), [this](const softrs_frame &frame) { publish(frame); },
            boost::this_thread::interruption_requested);
        d_fed += taken;
        while (const char *hint = d_finder->hint())
            d_logger->warn("{:s}", hint);
        return int(taken);
    }

    /* Returns whether the last frame is out. */
    bool flush()
    {
        if (!d_flushing && !d_finder->busy()) {
            d_finder->finish();
            d_flushing = true;
            feed(nullptr, 0);
        }
        if (d_finder->busy())
            return false;
        for (const pmt::pmt_t &port : {d_out, d_fail})
            for (pmt::pmt_t rest = message_subscribers(port); pmt::is_pair(rest);
                 rest = pmt::cdr(rest))
                wait_for_delivery(pmt::car(rest));
        return true;
    }

    void apply_options()
    {
        const std::lock_guard lock(d_mutex);
        if (std::exchange(d_changed, false))
            d_finder->configure(d_options);
    }

    /* A tag's offset is counted as a frame's is, over all runs of the flowgraph. */
    void remember_tags(int count)
    {
        const uint64_t end = d_fed + uint64_t(count);
        if (end <= d_tags_end)
            return;
        get_tags_in_range(d_new_tags, 0, d_tags_end - d_origin, end - d_origin);
        for (gr::tag_t &tag : d_new_tags) {
            tag.offset += d_origin;
            d_tags.add(tag);
        }
        d_tags_end = end;
    }

    pmt::pmt_t metadata_of(const softrs_frame &frame)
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
        return metadata;
    }

    void publish(const softrs_frame &frame)
    {
        (frame.result.ok ? d_decoded : d_failed)++;
        message_port_pub(frame.result.ok ? d_out : d_fail,
                         d_labels.pdu(metadata_of(frame), frame.result,
                                      d_coded ? frame.coded : frame.data,
                                      d_coded ? frame.coded_length : frame.length));
    }

    const pmt::pmt_t d_out = pmt::mp("out"), d_fail = pmt::mp("fail");
    const pmt::pmt_t d_offset = pmt::mp("offset"), d_inverted = pmt::mp("inverted"),
                     d_rotation = pmt::mp("rotation"), d_swapped = pmt::mp("swapped"),
                     d_lag = pmt::mp("lag"), d_esn0 = pmt::mp("esn0_db"),
                     d_reason = pmt::mp("reason");
    const result_labels d_labels;
    const std::unique_ptr<frame_finder> d_finder;
    const uint64_t d_backlog;
    const bool d_coded;
    std::atomic<uint64_t> d_decoded{0}, d_failed{0};

    std::mutex d_mutex;
    decoder_options d_options;
    bool d_changed = false;

    uint64_t d_fed = 0, d_origin = 0; // values fed in all, and before this run
    int d_held = 0;                   // values at the head of the buffer that have been fed
    bool d_flushing = false;

    tag_memory d_tags;
    uint64_t d_tags_end = 0;
    std::vector<gr::tag_t> d_new_tags;
};

deframer::sptr deframer::make(const radio_link &link, const decoder_options &options, int threads,
                              double max_load, bool coded)
{
    return gnuradio::make_block_sptr<deframer_impl>(
        frame_finder::make(link, options, threads, max_load), options, backlog_for(link, threads),
        coded);
}

deframer::sptr deframer::make(const code &rs, softrs_framing framing,
                              const decoder_options &options)
{
    return gnuradio::make_block_sptr<deframer_impl>(frame_finder::make(rs, framing, options),
                                                    options);
}

} // namespace gr::softrs
