/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "upstream_drain.h"
#include <algorithm>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <utility>

namespace gr::softrs
{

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

void upstream_drain::begin(const gr::block &sink, int first_port)
{
    inputs_by_block listed;
    d_streams.clear();
    list_inputs(sink, 0, first_port, listed);
    const inputs_by_block ignored = listed;
    list_inputs(sink, first_port, sink.detail()->ninputs(), listed);
    for (stream &next : d_streams)
        next.passed = ignored.count(next.reader->buffer()->link().get());
}

/*
 * The writer may be in the middle of a call. That call can fill the buffer at most, and has ended
 * once the count of items written moves.
 */
void upstream_drain::advance(stream &next)
{
    const buffer_sptr buffer = next.reader->buffer();
    const gr::thread::scoped_lock lock(*buffer->mutex());
    const uint64_t written = buffer->nitems_written(), read = next.reader->nitems_read();
    if (!std::exchange(next.marked, true)) {
        next.mark = read + buffer->bufsize();
        next.written_when_marked = written;
    }
    if (written != next.written_when_marked || buffer->done())
        next.mark = std::min(next.mark, written);
    const unsigned remembered = buffer->done() ? 0 : next.reader->link()->history() - 1;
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
