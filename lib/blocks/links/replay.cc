/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "replay.h"
#include <algorithm>
#include <string_view>

namespace gr::softrs
{

namespace
{

/* Channel values kept before the longest frame, in which a demodulator finds the signal anew. */
constexpr double lead_values = 1 << 13;

/* Channel values by which a frame must end before a cut, to be surely whole. */
constexpr double margin_values = 64;

/* The items kept at most, which are 128 MB of IQ. */
constexpr double most_items_kept = 1 << 24;

} // namespace

replay::replay(const softrs_link_info &link, double items_a_second, size_t width) : d_width(width)
{
    const auto items_of = [&](double values) {
        return int64_t(std::min(values * items_a_second / link.values_per_second, most_items_kept));
    };
    d_longest = items_of(double(link.longest_frame));
    d_margin = items_of(margin_values);
    /* Such a link's interleaver spreads a frame far beyond its length, so it is never cut. */
    d_size = link.starts_with_zeros ? 0 : items_of(double(link.longest_frame) + lead_values);
    d_ring.reset(new float[size_t(d_size) * width]); // whose pages are not touched yet
}

void replay::keep(const float *items, size_t count)
{
    const int64_t from = d_end;
    d_end += int64_t(count);
    for (int64_t at = std::max(from, first_kept()); at < d_end;) {
        const int64_t run = std::min(d_end - at, d_size - at % d_size);
        std::copy_n(items + size_t(at - from) * d_width, size_t(run) * d_width, item_at(at));
        at += run;
    }
}

void replay::cut(frame_finder &finder)
{
    if (is_due() || first_kept() == d_end)
        return;
    finder.finish();
    d_state = ended;
}

void replay::catch_up(frame_finder &finder, const frame_finder::listener &found,
                      const interruption::question &wishes_to_stop)
{
    if (d_state == ended && !finder.busy()) {
        d_state = catching_up;
        d_resumed = d_end;
        d_next = first_kept();
        d_repeated += d_end - d_next;
    }
    const int64_t run = d_state == ended ? 0 : std::min(d_end - d_next, d_size - d_next % d_size);
    d_next += int64_t(finder.feed(item_at(d_next), size_t(run), found, wishes_to_stop));
    if (d_state == catching_up && d_next == d_end && !finder.busy()) {
        d_state = flowing;
        finder.status(); // which drops what its meter has heard twice
    }
}

/* A frame that a cut may have touched is not reported as failed: its true length is not known. */
bool replay::admits(const softrs_frame &frame)
{
    if (!frame.result.ok)
        return frame.offset >= d_resumed &&
               (d_state != ended || frame.offset + d_longest + d_margin <= d_end);
    const std::string_view bytes(reinterpret_cast<const char *>(frame.data), frame.length);
    const sent_frame own{frame.offset, std::hash<std::string_view>()(bytes)};
    const auto values = int64_t(frame.values);
    const auto is_copy = [&](const sent_frame &sent) {
        return sent.hash == own.hash && 2 * std::abs(sent.offset - own.offset) < values;
    };
    if (own.offset < d_resumed && (own.offset + values + d_margin <= d_resumed ||
                                   std::any_of(d_sent.begin(), d_sent.end(), is_copy)))
        return false;
    while (!d_sent.empty() && d_sent.front().offset < own.offset - d_size)
        d_sent.pop_front();
    d_sent.push_back(own);
    return true;
}

} // namespace gr::softrs
