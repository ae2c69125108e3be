/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_block.h"
#include <algorithm>
#include <cstring>

namespace gr::softrs
{

frame_block::frame_block(int items_in, int outputs, const std::string &frame_tag, int threads,
                         int packing)
    : d_items_in(items_in), d_outputs(outputs), d_packing(packing),
      d_items_out((outputs + packing - 1) / packing),
      d_frame_tag(frame_tag.empty() ? pmt::pmt_t() : pmt::intern(frame_tag)),
      d_aligned(frame_tag.empty())
{
    set_tag_propagation_policy(TPP_DONT);
    set_output_multiple(d_items_out);
    // The scheduler uses the rate only to size the buffer upstream, to two frames at that rate.
    // A fraction of the true rate gets one that holds enough frames to be worth a call.
    const int batch = std::max(std::min(threads, 16) * 65536 / items_in, 1);
    set_relative_rate(uint64_t(d_items_out),
                      uint64_t(items_in) * uint64_t(items_in > 4 * d_items_out ? batch : 1));
}

/* The items that the next frames complete. */
int64_t frame_block::items_of(int64_t frames) const
{
    return (d_unpacked + frames * d_outputs) / d_packing;
}

void frame_block::forecast(int, gr_vector_int &required)
{
    std::fill(required.begin(), required.end(), d_items_in);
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
        if (d_frame_tag && pmt::eqv(tag.key, d_frame_tag) && (!d_aligned || at % d_items_in))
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
    // Minus zero says nothing as a soft bit, and erases its symbol as a reliability.
    std::vector<std::vector<float>> padded;
    gr_vector_const_void_star pointers;
    for (size_t port = 0; port < in.size(); port++) {
        const auto size = size_t(input_signature()->sizeof_stream_item(int(port)));
        padded.emplace_back(size_t(d_items_in) * std::max<size_t>(size / sizeof(float), 1),
                            size >= sizeof(float) ? -0.0F : 0.0F);
        std::memcpy(padded.back().data(), in[port], size * size_t(items));
        pointers.push_back(padded.back().data());
    }
    return process(pointers, out, 1);
}

/*
 * Nothing marks a length tag as one. Two of three signs will do: "len" in its key, being the frame
 * tag, and a value of whole frames. A counter or a score under the frame tag has only one.
 */
bool frame_block::is_length(const gr::tag_t &tag) const
{
    if (!pmt::is_integer(tag.value) || pmt::to_long(tag.value) <= 0 || !pmt::is_symbol(tag.key))
        return false;
    const bool named = pmt::symbol_to_string(tag.key).find("len") != std::string::npos;
    const bool whole = pmt::to_long(tag.value) % d_items_in == 0;
    return int(named) + int(tag.key == d_frame_tag) + int(whole) >= 2;
}

void frame_block::forward_tags(int items, size_t outputs)
{
    for (gr::tag_t tag : d_tags) {
        const uint64_t at = tag.offset - d_read;
        if (at >= uint64_t(items))
            continue;
        if (is_length(tag))
            tag.value =
                pmt::from_long(items_of(std::max(pmt::to_long(tag.value) / d_items_in, 1L)));
        for (unsigned port = 0; port < outputs; port++) {
            tag.offset = nitems_written(port) + uint64_t(items_of(int64_t(at) / d_items_in));
            add_item_tag(port, tag);
        }
    }
}

void frame_block::tag_result(int frame, const softrs_result &result, const softrs_result *words,
                             size_t count)
{
    d_result_tag.offset = nitems_written(0) + uint64_t(frame) * uint64_t(d_items_out);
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
    noutput_items = std::max(noutput_items, d_items_out);
    int available = *std::min_element(ninput_items.begin(), ninput_items.end());
    available =
        int(std::min<int64_t>(available, int64_t(noutput_items / d_items_out) * d_items_in));
    d_read = nitems_read(0);
    gather_tags(available);

    int items = next_restart(available), frames = 0;
    if (!d_aligned) {
        d_aligned = items < available;
    } else if (items < d_items_in) {
        frames = process_padded(input_items, output_items, items);
    } else {
        frames = process(input_items, output_items, items / d_items_in);
        items = frames * d_items_in;
    }
    if (frames)
        forward_tags(items, output_items.size());
    consume_each(items);
    const auto produced = int(items_of(frames));
    d_unpacked = (d_unpacked + frames * d_outputs) % d_packing;
    return produced;
}

} // namespace gr::softrs
