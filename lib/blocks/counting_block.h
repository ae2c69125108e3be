/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "upstream_drain.h"
#include <gnuradio/softrs/error_counter.h>

namespace gr::softrs
{

/*! A block that compares the messages sent, on input 0, with those decoded, on the others. */
class counting_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int &required) override;

protected:
    explicit counting_block(const code &rs);

    int frames_in(const gr_vector_int &items) const;
    void consume_frames(int frames) { consume_each(frames * d_symbols); }

    /*! Reads which of the next frames of an input are tagged as failures. */
    void select_input(int port, int frames);

    /*! Counts one frame of that input. */
    void count_frame(const gr_vector_const_void_star &inputs, int frame, error_counts &counts);

    upstream_drain d_drain;

private:
    void hint_at_polarity(bool complemented);

    const int d_symbols, d_symbol_bits;
    const pmt::pmt_t d_ok_key;
    int d_port = 1, d_complemented = 0;
    std::vector<gr::tag_t> d_tags;
    std::vector<bool> d_failed;
};

} // namespace gr::softrs
