/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/runtime_internals.h"
#include "common/warning_counter.h"
#include "frame_matcher.h"
#include <gnuradio/softrs/error_counter.h>
#include <mutex>

namespace gr::softrs
{

/*!
 * A block that compares the messages sent, on input 0, with those decoded, on the others.
 *
 * The scheduler ends a sink once any input is empty and done. So of what it has taken from each,
 * one item stays in the buffer.
 */
class counting_block : virtual public gr::block
{
public:
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int &required) override;

protected:
    counting_block(const code &rs, size_t decoded_inputs);

    /*! Gets each frame that counts, in order. */
    virtual void count(size_t input, const frame_outcome &outcome) = 0;
    void add_to(error_counts &counts, const frame_outcome &outcome) const;

    void take_sent(const gr_vector_int &sizes, const gr_vector_const_void_star &items);

    /*! Takes frames of one decoded input, while `next` says so after each. */
    void take_decoded(size_t input, const gr_vector_int &sizes,
                      const gr_vector_const_void_star &items, const std::function<bool()> &next);

    /*! Nothing counts that is on its way to the decoded inputs now. */
    void begin_drain();
    bool is_draining() const { return bool(d_is_drained); }

    /*! Of those that count: shows what they come to if the alignment holds; settles them so. */
    void each_pending(size_t input, const frame_matcher::listener &tell) const;
    void settle();

    /*! Whether an input has run out, as opposed to the flowgraph's being stopped. */
    bool has_ended() const { return d_has_ended; }

    /*! Not empty once the inputs have proved to hold single bits, which spoils every rate. */
    const std::string &fault() const { return d_fault; }

    mutable std::mutex d_mutex; // held for all of the above

private:
    struct matched_input {
        frame_matcher matcher;
        int64_t first_counted = 0; // of the decoded frames
    };

    void ask_for_buffers();
    int frames_among(int port, int items) const
    {
        return (items - d_kept[size_t(port)]) / d_symbols;
    }
    const uint8_t *first_frame(int port, const gr_vector_const_void_star &items) const;
    void consume_frames(int port, int frames);
    int64_t least_due() const;
    int64_t room_for_sent() const;
    bool counts(size_t input, const frame_outcome &outcome) const;
    void report_slips(int64_t extra);
    void on_settled(size_t input, const frame_outcome &outcome);
    void watch_for_mistakes(const uint8_t *sent, const uint8_t *decoded, int wrong_bits,
                            bool failed);

    const code d_code;
    const int d_symbols, d_bits; // of a message
    const pmt::pmt_t d_ok_key;
    sent_frames d_sent;
    std::deque<matched_input> d_matched;
    std::vector<int> d_kept; // by port: 1 if its first item has been taken
    bool d_has_ended = false;

    int64_t d_lead = 0; // the most frames by which those sent can be ahead
    bool d_has_one_source = false;
    internals::drain d_is_drained;                 // empty unless it is draining
    int64_t d_first_counted = 0, d_surely_new = 0; // of the frames sent

    warning_counter d_missed{true}, d_missed_before{true}, d_extra{true};
    uint64_t d_newly_missed = 0, d_newly_missed_before = 0; // the second were not being counted
    int d_complemented = 0, d_wrong_single_bits = 0;
    bool d_may_be_bits; // which come in bytes, so never for a wide code
    std::string d_fault;
    std::vector<gr::tag_t> d_tags;
    std::vector<bool> d_failed;
};

} // namespace gr::softrs
