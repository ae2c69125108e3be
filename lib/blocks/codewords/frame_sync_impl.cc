/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include "common/length_key.h"
#include "common/runtime_internals.h"
#include "common/time_slice.h"
#include <algorithm>
#include <atomic>
#include <deque>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/frame_sync.h>
#include <softrs/sync.h>

namespace gr::softrs
{

class frame_sync_impl : public frame_sync, public internals::holding_block
{
public:
    frame_sync_impl(const code &rs, const std::string &sync_word)
        : gr::block("softrs_frame_sync", io_signature::make(1, 1, sizeof(float)),
                    io_signature::make(1, 1, sizeof(float))),
          d_code(rs)
    {
        create(d_sync, softrs_frame_sync_create, rs.get(), sync_word.c_str());
        uint8_t bits[SOFTRS_MAX_SYNC_BITS];
        checked(softrs_sync_bits, sync_word.c_str(), bits, &d_word_bits);
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(rs.frame_bits());
    }

    uint64_t frames() const override { return d_frames; }
    void set_length_tag(const std::string &key) override { d_lengths.set(key); }
    uint64_t items_held() const override { return d_held; }

    /* A start finds the buffers empty, so what it holds belongs to another stream. */
    bool start() override
    {
        size_t taken = 0;
        uint64_t offset = 0;
        while (softrs_find_frame(d_sync.get(), nullptr, 0, &taken, &offset)) {
        }
        d_waiting.clear();
        d_has_more = false;
        d_held = 0;
        return true;
    }

    void forecast(int, gr_vector_int &required) override
    {
        required[0] = d_has_more || internals::items_left_at_end(*this) == 0 ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        const int bits = d_code.frame_bits();
        const bool ended = internals::items_left_at_end(*this) == 0;
        const auto *const soft = static_cast<const float *>(input_items[0]);
        const time_slice slice;
        size_t used = 0;
        int produced = 0;
        do {
            size_t taken = 0;
            uint64_t offset = 0;
            const float *frame = softrs_find_frame(d_sync.get(), ended ? nullptr : soft + used,
                                                   size_t(ninput_items[0]) - used, &taken, &offset);
            remember_tags(used, used + taken);
            used += taken;
            d_has_more = frame;
            if (frame) {
                std::copy_n(frame, bits, static_cast<float *>(output_items[0]) + produced);
                forward_tags(offset + d_word_bits + uint64_t(bits), produced);
                produced += bits;
                d_frames++;
            }
        } while (d_has_more && produced + bits <= noutput_items && !slice.over());
        d_held = softrs_frame_sync_held(d_sync.get());
        consume_each(int(used));
        return ended && !produced ? WORK_DONE : produced;
    }

private:
    void remember_tags(size_t from, size_t to)
    {
        constexpr size_t most = 1 << 16; // tags kept, which bounds the memory if no frame comes
        get_tags_in_window(d_tags, 0, from, to);
        d_waiting.insert(d_waiting.end(), d_tags.begin(), d_tags.end());
        while (d_waiting.size() > most)
            d_waiting.pop_front();
    }

    /* The tags from before a frame's end go to its first value. */
    void forward_tags(uint64_t end, int at)
    {
        for (; !d_waiting.empty() && d_waiting.front().offset < end; d_waiting.pop_front()) {
            gr::tag_t &tag = d_waiting.front();
            if (d_lengths.holds_length(tag, 1))
                tag.value = pmt::from_long(d_code.frame_bits());
            tag.offset = nitems_written(0) + uint64_t(at);
            add_item_tag(0, tag);
        }
    }

    const code d_code;
    std::unique_ptr<softrs_frame_sync, destroyer<softrs_frame_sync_destroy>> d_sync;
    size_t d_word_bits = 0;
    bool d_has_more = false; // the last call gave a frame, so the next may give one without input
    std::atomic<uint64_t> d_frames{0}, d_held{0};
    length_key d_lengths;
    std::vector<gr::tag_t> d_tags;
    std::deque<gr::tag_t> d_waiting;
};

frame_sync::sptr frame_sync::make(const code &rs, const std::string &sync_word)
{
    return gnuradio::make_block_sptr<frame_sync_impl>(rs, sync_word);
}

} // namespace gr::softrs
