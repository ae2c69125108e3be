/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <gnuradio/softrs/code.h>
#include <optional>
#include <vector>

namespace gr::softrs
{

/*! A stretch of the messages sent, by their numbers. Here a message is the bytes of its symbols. */
class sent_frames
{
public:
    explicit sent_frames(const code &rs)
        : d_frame_bytes(size_t(rs.message_symbols()) * rs.symbol_bytes())
    {
    }

    size_t frame_bytes() const { return d_frame_bytes; }
    int64_t begin() const { return d_first; }
    int64_t end() const { return d_first + int64_t(d_bytes.size() / d_frame_bytes); }
    const uint8_t *at(int64_t frame) const
    {
        return &d_bytes[size_t(frame - d_first) * d_frame_bytes];
    }

    void append(const uint8_t *messages, size_t frames);

    /*! May forget the frames before this one. */
    void release(int64_t frame);

private:
    size_t d_frame_bytes;
    int64_t d_first = 0;
    std::vector<uint8_t> d_bytes;
};

/*! What became of one frame that was sent. */
struct frame_outcome {
    int64_t sent;    // its number
    int64_t decoded; // the number of the decoded frame, or of the next one if it was missed
    int wrong_bits;
    bool failed, missed;
};

/*!
 * Pairs decoded frames with those sent, although some are missed and others are made of noise.
 *
 * A frame that equals the one due confirms the alignment. Any other stays pending, until a later
 * frame confirms the alignment or several agree on another.
 */
class frame_matcher
{
public:
    /*! It gets each sent frame once, in order. */
    using listener = std::function<void(const frame_outcome &)>;

    frame_matcher(const code &rs, const sent_frames &sent, listener settled);

    /*! The number of the frame that the next decoded one should be. add() needs it to be there. */
    int64_t due() const { return d_next + int64_t(d_pending.size()); }
    int64_t first_unsettled() const { return d_next; }
    int64_t frames_added() const { return d_added; }

    /*! The frames added for which nothing was sent. */
    int64_t extra_frames() const { return d_extra; }

    /*! Returns the bits in which it differs from the frame that was due. */
    int add(const uint8_t *message, bool failed);

    /*! What the pending frames come to, if the alignment holds. */
    void each_pending(const listener &tell) const;

    /*! Takes the alignment to hold, and the frames from there up to `end` to be missed. */
    void settle(int64_t end = 0);

private:
    struct pending_frame {
        std::vector<uint8_t> message;
        int64_t number;
        int wrong_bits; // at the present alignment
        bool failed;
    };

    /*! A change of the alignment that pending frames point to. */
    struct slip {
        int64_t ahead; // of the frame due
        int64_t last;  // the sent frame that it last matched
        double nats;
    };

    int distance(const uint8_t *a, const uint8_t *b, int most) const;
    bool resembles(int wrong_bits) const { return 4 * wrong_bits <= d_bits; }
    double evidence(const pending_frame &frame, int64_t sent, int64_t instead_of) const;
    std::optional<int64_t> nearest(const pending_frame &frame, int64_t around, int64_t from,
                                   int64_t to) const;
    std::optional<int64_t> search(const pending_frame &frame, int64_t around) const;
    void update_slip(const pending_frame &frame);
    void realign(int64_t last);
    void pair_oldest(int64_t sent, int wrong_bits);
    void miss_until(int64_t end);
    void tell(const frame_outcome &outcome);

    const sent_frames &d_sent;
    const listener d_settled;
    const size_t d_frame_bytes, d_most_pending;
    const int d_bits;
    const uint64_t d_mask; // of the symbols' bits, in eight bytes
    int64_t d_next = 0, d_told = 0, d_added = 0, d_extra = 0;
    int64_t d_unconfirmed = 0; // frames since one confirmed the alignment
    std::deque<pending_frame> d_pending;
    std::optional<slip> d_slip;
};

} // namespace gr::softrs
