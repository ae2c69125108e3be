/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/length_key.h"
#include <algorithm>
#include <deque>
#include <gnuradio/tags.h>
#include <vector>

namespace gr::softrs
{

/*! Keeps a stream's tags until the frames that follow them come out, which can be much later. */
class tag_memory
{
public:
    /*! Tags come in the order of their offsets. */
    void add(const gr::tag_t &tag)
    {
        d_ahead.push_back(tag);
        if (d_ahead.size() > max_ahead)
            pass_one();
    }

    /*!
     * The metadata of the latest tag of each key up to `offset`, with their "tag_offsets". A tag
     * with the length of the frame there, which has so many values, would be wrong for its payload.
     */
    pmt::pmt_t metadata_at(int64_t offset, size_t frame_values)
    {
        while (!d_ahead.empty() && int64_t(d_ahead.front().offset) <= offset)
            pass_one();
        pmt::pmt_t values = pmt::make_dict(), offsets = pmt::make_dict();
        for (const gr::tag_t &tag : d_latest)
            if (int64_t(tag.offset) <= offset && !is_length(tag, offset, long(frame_values))) {
                values = pmt::dict_add(values, tag.key, tag.value);
                offsets = pmt::dict_add(offsets, tag.key, pmt::from_uint64(tag.offset));
            }
        return pmt::is_null(values) ? values : pmt::dict_add(values, d_offsets_key, offsets);
    }

    length_key lengths;

private:
    /* The tags that wait for a frame, and the keys that are remembered, at most. They bound memory.
     */
    static constexpr size_t max_ahead = 1 << 16, max_keys = 64;

    /* A longer one is that of a burst around the frame. */
    bool is_length(const gr::tag_t &tag, int64_t offset, long values) const
    {
        if (!values || !pmt::is_integer(tag.value))
            return false;
        const long length = pmt::to_long(tag.value);
        return lengths.holds_length(
            tag, int(length >= values) + int(length == values && int64_t(tag.offset) == offset));
    }

    void pass_one()
    {
        const auto same = std::find_if(d_latest.begin(), d_latest.end(), [&](const gr::tag_t &tag) {
            return pmt::eqv(tag.key, d_ahead.front().key);
        });
        if (same != d_latest.end())
            d_latest.erase(same);
        else if (d_latest.size() == max_keys)
            d_latest.erase(d_latest.begin());
        d_latest.push_back(d_ahead.front());
        d_ahead.pop_front();
    }

    const pmt::pmt_t d_offsets_key = pmt::mp("tag_offsets");
    std::deque<gr::tag_t> d_ahead;
    std::vector<gr::tag_t> d_latest; // oldest first
};

} // namespace gr::softrs
