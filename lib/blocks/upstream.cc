/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "upstream.h"
#include <algorithm>
#include <gnuradio/analog/fastnoise_source.h>
#include <gnuradio/analog/noise_source.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <utility>

namespace gr::softrs
{

namespace
{

void list_writers(const gr::block &block, int first, int end, std::vector<block_sptr> &listed)
{
    for (int port = first; port < end; port++) {
        const block_sptr writer = block.detail()->input(unsigned(port))->buffer()->link();
        if (std::find(listed.begin(), listed.end(), writer) == listed.end()) {
            list_writers(*writer, 0, writer->detail()->ninputs(), listed);
            listed.push_back(writer);
        }
    }
}

/* The blocks that feed these inputs, directly or not. */
std::vector<block_sptr> blocks_before(const gr::block &sink, int first_port, int end_port)
{
    std::vector<block_sptr> listed;
    list_writers(sink, first_port, end_port, listed);
    return listed;
}

/* The items that a block has read, and can still use. */
uint64_t items_remembered(const gr::block &block)
{
    const auto *const holding = dynamic_cast<const holding_block *>(&block);
    return block.history() - 1 + (holding ? holding->items_held() : 0);
}

template <class... Sources>
void add_amplitude(const gr::block &block, std::vector<float> &amplitudes)
{
    const auto add = [&](const auto *source) {
        if (source)
            amplitudes.push_back(source->amplitude());
    };
    (add(dynamic_cast<const Sources *>(&block)), ...);
}

} // namespace

uint64_t items_between_branches(const gr::block &sink)
{
    const auto first = blocks_before(sink, 0, 1);
    const auto others = blocks_before(sink, 1, sink.detail()->ninputs());
    if (std::find_first_of(first.begin(), first.end(), others.begin(), others.end()) == first.end())
        return 0;
    uint64_t items = 0;
    for (const block_sptr &block : others)
        for (int port = 0; port < block->detail()->noutputs(); port++) {
            const buffer_sptr buffer = block->detail()->output(unsigned(port));
            items += buffer->bufsize() *
                     std::max<uint64_t>(buffer->get_sizeof_item() / sizeof(gr_complex), 1);
        }
    return items;
}

bool was_cut_short(const gr::block &block)
{
    const auto before = blocks_before(block, 0, block.detail()->ninputs());
    for (const block_sptr &writer : before)
        for (int port = 0; port < writer->detail()->noutputs(); port++) {
            const buffer_sptr buffer = writer->detail()->output(unsigned(port));
            const gr::thread::scoped_lock lock(*buffer->mutex());
            for (size_t i = 0; i < buffer->nreaders(); i++) {
                const block_sptr reader = buffer->reader(i)->link();
                if (reader.get() != &block && reader->detail()->done() &&
                    buffer->reader(i)->items_available() > 0 &&
                    std::find(before.begin(), before.end(), reader) == before.end())
                    return true;
            }
        }
    return false;
}

std::vector<float> noise_amplitudes(const gr::block &sink)
{
    using namespace gr::analog;
    std::vector<float> amplitudes;
    for (const block_sptr &block : blocks_before(sink, 0, sink.detail()->ninputs()))
        add_amplitude<noise_source_f, noise_source_c, fastnoise_source_f, fastnoise_source_c>(
            *block, amplitudes);
    return amplitudes;
}

std::vector<size_t> upstream_drain::list_inputs(const gr::block &block, int first, int end,
                                                inputs_by_block &listed)
{
    std::vector<size_t> inputs;
    for (int port = first; port < end; port++) {
        const buffer_reader_sptr reader = block.detail()->input(unsigned(port));
        const block_sptr writer = reader->buffer()->link();
        if (!listed.count(writer.get())) {
            auto feeders = list_inputs(*writer, 0, writer->detail()->ninputs(), listed);
            listed[writer.get()] = std::move(feeders);
        }
        inputs.push_back(d_streams.size());
        d_streams.push_back({reader, listed[writer.get()]});
    }
    return inputs;
}

void upstream_drain::begin(const gr::block &sink, int first_port, unsigned kept)
{
    inputs_by_block listed;
    d_streams.clear();
    list_inputs(sink, 0, first_port, listed);
    const inputs_by_block ignored = listed;
    list_inputs(sink, first_port, sink.detail()->ninputs(), listed);
    for (stream &next : d_streams) {
        next.passed = ignored.count(next.reader->buffer()->link().get());
        next.kept = next.reader->link().get() == &sink ? kept : 0;
    }
}

/*
 * The writer may be in the middle of a call. That call can fill the buffer at most, and has ended
 * once the count of items written moves.
 */
void upstream_drain::advance(stream &next)
{
    const buffer_sptr buffer = next.reader->buffer();
    const gr::thread::scoped_lock lock(*buffer->mutex());
    const uint64_t written = buffer->nitems_written(),
                   read = next.reader->nitems_read() + next.kept;
    if (!std::exchange(next.marked, true)) {
        next.mark = read + buffer->bufsize();
        next.written_when_marked = written;
    }
    if (written != next.written_when_marked || buffer->done())
        next.mark = std::min(next.mark, written);
    const uint64_t remembered = buffer->done() ? 0 : items_remembered(*next.reader->link());
    next.passed = read >= next.mark + remembered;
}

bool upstream_drain::is_over()
{
    const auto has_passed = [&](size_t index) { return d_streams[index].passed; };
    bool over = true;
    for (stream &next : d_streams) {
        if (!next.passed && std::all_of(next.feeders.begin(), next.feeders.end(), has_passed))
            advance(next);
        over &= next.passed;
    }
    if (over)
        cancel();
    return over;
}

} // namespace gr::softrs
