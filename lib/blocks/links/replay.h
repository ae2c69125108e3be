/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "frame_finder.h"
#include <deque>

namespace gr::softrs
{

/*!
 * Lets a finder's stream be ended, for the frames that wait in it, and then go on after all: a
 * block cannot tell stop() from lock(). It keeps the latest items, and the finder takes them again
 * before any new one. So a frame that was cut comes out whole, and none comes out twice.
 *
 * Places count the items of the stream, in which those count once.
 */
class replay
{
public:
    replay(const softrs_link_info &link, double items_a_second, size_t width);

    /*! The finder has taken these. */
    void keep(const float *items, size_t count);

    /*! The stream has truly ended. */
    void forget() { d_first = d_end; }

    /*! Ends the finder's stream, unless that would bring nothing new. It must not be busy. */
    void cut(frame_finder &finder);

    /*! Whether the finder must be given to catch_up() before it takes new items. */
    bool is_due() const { return d_state != flowing; }

    /*! A step of that, as frame_finder::feed() takes one. */
    void catch_up(frame_finder &finder, const frame_finder::listener &found,
                  const interruption::question &wishes_to_stop);

    /*! Whether a frame, with its offset in the stream, is to go out. If so, that is noted. */
    bool admits(const softrs_frame &frame);

    /*! The items that the finder has counted twice. */
    int64_t repeated() const { return d_repeated; }

private:
    struct sent_frame {
        int64_t offset;
        size_t hash;
    };

    int64_t first_kept() const { return std::max(d_first, d_end - d_size); }
    float *item_at(int64_t place) { return d_ring.get() + size_t(place % d_size) * d_width; }

    const size_t d_width;
    int64_t d_size, d_longest, d_margin; // in items
    std::unique_ptr<float[]> d_ring;
    enum { flowing, ended, catching_up } d_state = flowing;
    int64_t d_first = 0, d_end = 0; // of the stream
    int64_t d_resumed = INT64_MIN;  // the last cut after which it went on
    int64_t d_next = 0, d_repeated = 0;
    std::deque<sent_frame> d_sent;
};

} // namespace gr::softrs
