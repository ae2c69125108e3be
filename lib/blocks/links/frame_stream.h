/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/result_labels.h"
#include "frame_finder.h"
#include "replay.h"
#include "tag_memory.h"
#include <atomic>
#include <gnuradio/block.h>
#include <mutex>

namespace gr::softrs
{

/*! A block with a frame_stream, as one that measures it sees it. */
class deframing_block
{
public:
    virtual ~deframing_block() = default;
    virtual decoder_options options() = 0;
};

/*!
 * The work of a block that feeds its input to a finder, and sends the frames to "out" and "fail".
 *
 * The scheduler ends a block whose input is empty without calling it again, and what stop() sends
 * comes after the receivers have ended. So one item that has been fed stays in the buffer, which
 * brings a last call in which to flush. A stream that is stopped has no such call, and flushes in
 * stop() for the subscribers that can still be served.
 */
class frame_stream
{
public:
    /*! The block, and what only it can reach. */
    struct host {
        gr::block &block;
        gr::logger_ptr logger;
        std::function<void(std::vector<gr::tag_t> &, uint64_t from, uint64_t to)> get_tags;
    };

    frame_stream(host owner, std::unique_ptr<frame_finder> finder, const radio_link &link,
                 double items_a_second, decoder_options options, int threads, bool coded);

    /*! `tick` is called when the finder has done with each so many seconds, and with the input. */
    void set_pace(double seconds, std::function<void()> tick);

    bool start();
    bool stop();
    int items_needed() const;

    /*! Feeds and consumes items. Returns whether the input has ended and its last frame is out. */
    bool take_input(const void *items, int available);

    /*! Consumes the last item, waits until the frames are delivered, and returns WORK_DONE. */
    int end_stream();

    decoder_options options();
    void set_effort(const std::string &effort);
    void set_length_tag(const std::string &key) { d_tags.lengths.set(key); }
    uint64_t decoded() const { return d_decoded; }
    uint64_t failed() const { return d_failed; }

    /*! These are for the block's own thread. */
    frame_finder &finder() { return *d_finder; }
    double seconds() const { return double(d_fed) / d_items_a_second; }
    bool is_replaying() const { return d_replay.is_due(); }

private:
    void ask_for_buffer();
    const float *after_held(const void *items) const;
    int feed(const float *items, int count, const interruption::question &wishes_to_stop);
    bool flush();
    void drain();
    void apply_options();
    void remember_tags(int count);
    pmt::pmt_t metadata_of(const softrs_frame &frame);
    void publish(softrs_frame frame);

    const pmt::pmt_t d_out = pmt::mp("out"), d_fail = pmt::mp("fail");
    const pmt::pmt_t d_offset = pmt::mp("offset"), d_inverted = pmt::mp("inverted"),
                     d_rotation = pmt::mp("rotation"), d_swapped = pmt::mp("swapped"),
                     d_lag = pmt::mp("lag"), d_esn0 = pmt::mp("esn0_db"),
                     d_reason = pmt::mp("reason"), d_time = pmt::mp("time"),
                     d_frequency = pmt::mp("frequency_offset"), d_ebn0 = pmt::mp("ebn0_db");
    const host d_host;
    const result_labels d_labels;
    const std::unique_ptr<frame_finder> d_finder;
    const double d_items_a_second;
    const uint64_t d_backlog; // half of the buffer that it wants upstream
    const bool d_coded;
    std::atomic<uint64_t> d_decoded{0}, d_failed{0};

    std::mutex d_mutex;
    decoder_options d_options;
    bool d_changed = false;

    uint64_t d_fed = 0, d_origin = 0; // items fed in all, and before this run
    int d_held = 0;                   // items at the head of the buffer that have been fed
    bool d_running = false, d_flushing = false;
    replay d_replay;

    std::function<void()> d_tick;
    uint64_t d_period = 0, d_next_tick = UINT64_MAX; // in items

    tag_memory d_tags;
    uint64_t d_tags_end = 0;
    std::vector<gr::tag_t> d_new_tags;
};

} // namespace gr::softrs
