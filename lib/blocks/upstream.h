/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a running block can learn of the blocks and buffers before it. */
#pragma once

#include <gnuradio/block.h>
#include <map>
#include <vector>

namespace gr::softrs
{

/*! A block that keeps some of the items that it has consumed, for outputs still to come. */
class holding_block
{
public:
    virtual ~holding_block() = default;
    virtual uint64_t items_held() const = 0;
};

/*!
 * If some block feeds both input 0 and another: the most symbols or samples that can be on their
 * way to the others. Else 0.
 */
uint64_t items_between_branches(const gr::block &sink);

/*! Whether its input ended because a block on another branch stopped reading. */
bool was_cut_short(const gr::block &block);

/*! The amplitude of each Noise Source that feeds the block, as in a Channel Model too. */
std::vector<float> noise_amplitudes(const gr::block &sink);

/*!
 * Tells when all that was on its way to a block at some moment has arrived.
 *
 * A new noise level takes effect at the source, and the buffers after it still hold the old one. So
 * a mark is put on each stream upstream, past the last item that can stem from before the moment.
 * A block's outputs are marked once it has read past the marks on its inputs.
 *
 * Only the block's own thread may call this, while the flowgraph runs.
 */
class upstream_drain
{
public:
    /*!
     * The moment is now. Inputs before `first_port`, and all that feeds them, are ignored. The sink
     * reads `kept` items further than it consumes.
     */
    void begin(const gr::block &sink, int first_port, unsigned kept);

    /*! Moves the marks on. Returns whether the block has read past them all. */
    bool is_over();

    void cancel() { d_streams.clear(); }

private:
    struct stream {
        buffer_reader_sptr reader;
        std::vector<size_t> feeders; // the writer's inputs, which are listed earlier
        bool marked = false, passed = false;
        uint64_t mark = 0, written_when_marked = 0, kept = 0;
    };
    using inputs_by_block = std::map<const gr::block *, std::vector<size_t>>;

    std::vector<size_t> list_inputs(const gr::block &block, int first, int end,
                                    inputs_by_block &listed);
    static void advance(stream &next);

    std::vector<stream> d_streams;
};

} // namespace gr::softrs
