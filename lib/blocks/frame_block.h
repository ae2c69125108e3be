/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "result_labels.h"
#include <gnuradio/block.h>

namespace gr::softrs
{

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
    void forecast(int noutput_items, gr_vector_int &required) override;
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override;

protected:
    /*! With `packing`, that many of the outputs make one item, which can span two frames. */
    frame_block(int items_in, int outputs, const std::string &frame_tag, int threads = 1,
                int packing = 1);

    /*! Does at least one of `frames` frames, and returns how many. */
    virtual int process(const gr_vector_const_void_star &in, gr_vector_void_star &out,
                        int frames) = 0;

    /*! A failed frame of several words is tagged with their results too. */
    void tag_result(int frame, const softrs_result &result, const softrs_result *words,
                    size_t count);
    const result_labels &labels() const { return d_labels; }

private:
    int64_t items_of(int64_t frames) const;
    int next_restart(int available) const;
    int process_padded(const gr_vector_const_void_star &in, gr_vector_void_star &out, int items);
    void gather_tags(int items);
    bool is_length(const gr::tag_t &tag) const;
    void forward_tags(int items, size_t outputs);

    const int d_items_in, d_outputs, d_packing;
    const int d_items_out;        // of a frame, at most
    int d_unpacked = 0;           // outputs of earlier frames that do not fill an item yet
    const pmt::pmt_t d_frame_tag; // null without one
    const result_labels d_labels;
    bool d_aligned;
    uint64_t d_read = 0; // items before this call's input
    gr::tag_t d_result_tag;
    std::vector<gr::tag_t> d_tags, d_port_tags;
};

} // namespace gr::softrs
