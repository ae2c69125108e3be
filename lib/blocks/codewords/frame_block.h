/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/length_key.h"
#include "common/result_labels.h"
#include <gnuradio/block.h>

namespace gr::softrs
{

/*! The values of a frame on one side of a block, and how many of them an item holds. */
struct frame_side {
    int values;
    int per_item = 1; // if more, an item can span two frames

    int most_items() const { return (values + per_item - 1) / per_item; }
};

/*!
 * A stream block that turns whole frames into whole frames, and moves each input tag to the first
 * item of the frame that it came with. A length tag gets the length of the output.
 *
 * With a frame tag, input is discarded until the first such tag, and a later one restarts the
 * count. The part of a frame before it is padded with erasures if it began with a tag too, so that
 * streams stay aligned, and is otherwise discarded.
 */
class frame_block : virtual public gr::block
{
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int &required) override;
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override;

protected:
    frame_block(frame_side in, frame_side out, const std::string &frame_tag, int threads = 1);

    /*! Does at least one of `frames` frames, and returns how many. */
    virtual int process(const gr_vector_const_void_star &in, gr_vector_void_star &out,
                        int frames) = 0;

    /*! A failed frame of several words is tagged with their results too. */
    void tag_result(int frame, const softrs_result &result, const softrs_result *words,
                    size_t count);
    const result_labels &labels() const { return d_labels; }

    /*! The values at the start of the first input item that belong to an earlier frame. */
    int values_used() const { return d_used; }

    length_key d_lengths;

private:
    int64_t items_of(int64_t frames) const;
    int64_t items_for(int64_t frames) const;
    int next_restart(int available) const;
    int process_padded(const gr_vector_const_void_star &in, gr_vector_void_star &out, int items);
    void gather_tags(int items);
    void forward_tags(int items, size_t outputs);

    const frame_side d_in, d_out;
    int d_used = 0;
    int d_unpacked = 0;           // outputs of earlier frames that do not fill an item yet
    const pmt::pmt_t d_frame_tag; // null without one
    const result_labels d_labels;
    bool d_aligned;
    uint64_t d_read = 0; // items before this call's input
    gr::tag_t d_result_tag;
    std::vector<gr::tag_t> d_tags, d_port_tags;
};

} // namespace gr::softrs
