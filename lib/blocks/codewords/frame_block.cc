/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_block.h"
#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::softrs
{

frame_block::frame_block(frame_side in, frame_side out, const std::string &frame_tag, int threads)
    : d_in(in), d_out(out), d_frame_tag(frame_tag.empty() ? pmt::pmt_t() : pmt::intern(frame_tag)),
      d_aligned(frame_tag.empty())
{
    set_tag_propagation_policy(TPP_DONT);
    const int items_in = in.most_items(), items_out = out.most_items();
    set_output_multiple(items_out);
    // The scheduler uses the rate only to size the buffer upstream, to two frames at that rate.
    // A fraction of the true rate gets one that holds enough frames to be worth a call.
    constexpr int items_a_thread = 65536, most_threads = 16; // that the buffer is sized for
    const int batch = std::max(std::min(threads, most_threads) * items_a_thread / items_in, 1);
    set_relative_rate(uint64_t(items_out),
                      uint64_t(items_in) * uint64_t(items_in > 4 * items_out ? batch : 1));
}

/* A start, as at unlock(), finds the buffers empty. */
bool frame_block::start()
{
    d_used = d_unpacked = 0;
    d_aligned = !d_frame_tag;
    return true;
}

/* The output items that the next frames complete. */
int64_t frame_block::items_of(int64_t frames) const
{
    return (d_unpacked + frames * d_out.values) / d_out.per_item;
}

/* The input items that the next frames touch. */
int64_t frame_block::items_for(int64_t frames) const
{
    return (d_used + frames * d_in.values + d_in.per_item - 1) / d_in.per_item;
}

void frame_block::forecast(int, gr_vector_int &required)
{
    std::fill(required.begin(), required.end(), int(items_for(1)));
}

/* A tag that came on both inputs counts once. */
void frame_block::gather_tags(int items)
{
    get_tags_in_window(d_tags, 0, 0, uint64_t(items));
    const auto from_first = std::ptrdiff_t(d_tags.size());
    if (input_signature()->min_streams() < 2)
        return;
    get_tags_in_window(d_port_tags, 1, 0, uint64_t(items));
    const auto by_offset = [](const gr::tag_t &a, const gr::tag_t &b) {
        return a.offset < b.offset;
    };
    for (gr::tag_t &tag : d_port_tags) {
        tag.offset += nitems_read(0) - nitems_read(1);
        const auto same =
            std::equal_range(d_tags.begin(), d_tags.begin() + from_first, tag, by_offset);
        if (std::none_of(same.first, same.second, [&](const gr::tag_t &other) {
                return pmt::eqv(other.key, tag.key) && pmt::equal(other.value, tag.value);
            }))
            d_tags.push_back(tag);
    }
}

/* Where the first frame tag off the grid of frames is, or `available`. */
int frame_block::next_restart(int available) const
{
    for (const gr::tag_t &tag : d_tags) {
        const auto at = int(tag.offset - d_read);
        if (d_frame_tag && pmt::eqv(tag.key, d_frame_tag) &&
            (!d_aligned || (at * d_in.per_item - d_used) % d_in.values))
            available = std::min(available, at);
    }
    return available;
}

int frame_block::process_padded(const gr_vector_const_void_star &in, gr_vector_void_star &out,
                                int items)
{
    const bool began_with_tag =
        std::any_of(d_tags.begin(), d_tags.end(), [&](const gr::tag_t &tag) {
            return tag.offset == d_read && pmt::eqv(tag.key, d_frame_tag);
        });
    if (!began_with_tag)
        return 0;
    // Minus zero says nothing as a soft bit, and erases its symbol as a reliability. Zero can be a
    // constellation's point.
    std::vector<std::vector<float>> padded;
    gr_vector_const_void_star pointers;
    for (size_t port = 0; port < in.size(); port++) {
        const auto size = size_t(input_signature()->sizeof_stream_item(int(port)));
        padded.emplace_back(size_t(items_for(1)) * std::max<size_t>(size / sizeof(float), 1),
                            size > sizeof(float)    ? NAN
                            : size == sizeof(float) ? -0.0F
                                                    : 0.0F);
        std::memcpy(padded.back().data(), in[port], size * size_t(items));
        pointers.push_back(padded.back().data());
    }
    return process(pointers, out, 1);
}

/*
 * Being the frame tag is a sign of a length, and so is a value of whole frames. A counter or a
 * score under the frame tag has only the first.
 */
void frame_block::forward_tags(int items, size_t outputs)
{
    for (gr::tag_t tag : d_tags) {
        const auto at = int64_t(tag.offset - d_read);
        if (at >= items)
            continue;
        const long values =
            pmt::is_integer(tag.value) ? pmt::to_long(tag.value) % INT32_MAX * d_in.per_item : 0;
        const bool whole = values >= d_in.values && values % d_in.values < d_in.per_item;
        if (d_lengths.holds_length(tag, int(tag.key == d_frame_tag) + int(whole)))
            tag.value = pmt::from_long(items_of(std::max(values / d_in.values, 1L)));
        const int64_t frame = ((at + 1) * d_in.per_item - 1 - d_used) / d_in.values;
        for (unsigned port = 0; port < outputs; port++) {
            tag.offset = nitems_written(port) + uint64_t(items_of(frame));
            add_item_tag(port, tag);
        }
    }
}

void frame_block::tag_result(int frame, const softrs_result &result, const softrs_result *words,
                             size_t count)
{
    d_result_tag.offset = nitems_written(0) + uint64_t(items_of(frame));
    const auto add = [&](const pmt::pmt_t &key, const pmt::pmt_t &value) {
        d_result_tag.key = key;
        d_result_tag.value = value;
        add_item_tag(0, d_result_tag);
    };
    d_labels.each(result, add);
    if (!result.ok && count > 1)
        d_labels.each_of_words(words, count, add);
}

int frame_block::general_work(int noutput_items, gr_vector_int &ninput_items,
                              gr_vector_const_void_star &input_items,
                              gr_vector_void_star &output_items)
{
    // A max_noutput_items below one frame makes this 0, though the scheduler has room for one.
    const int room = std::max(noutput_items / d_out.most_items(), 1);
    const auto available = int(std::min<int64_t>(
        *std::min_element(ninput_items.begin(), ninput_items.end()), items_for(room)));
    d_read = nitems_read(0);
    gather_tags(available);

    int items = next_restart(available), frames = 0, used = 0;
    if (!d_aligned) {
        d_aligned = items < available;
    } else if (items < items_for(1)) {
        frames = process_padded(input_items, output_items, items);
    } else {
        frames = process(input_items, output_items,
                         std::min((items * d_in.per_item - d_used) / d_in.values, room));
        items = (d_used + frames * d_in.values) / d_in.per_item;
        used = (d_used + frames * d_in.values) % d_in.per_item;
    }
    if (frames)
        forward_tags(items, output_items.size());
    consume_each(items);
    const auto produced = int(items_of(frames));
    d_unpacked = (d_unpacked + frames * d_out.values) % d_out.per_item;
    d_used = used;
    return produced;
}

} // namespace gr::softrs
