/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "runtime_internals.h"
#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#if GNURADIO_MAJOR == 3 && GNURADIO_API == 10

#include <boost/thread/thread.hpp>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::softrs::internals
{

namespace
{

using block_list = std::vector<block_sptr>;

/* Milliseconds without progress after which a queue's thread is taken to be stuck, or gone. */
constexpr int running_patience_ms = 1000, stopping_patience_ms = 100;

bool has(const block_list &blocks, const block_sptr &block)
{
    return std::find(blocks.begin(), blocks.end(), block) != blocks.end();
}

std::vector<buffer_sptr> outputs_of(const gr::block &block)
{
    std::vector<buffer_sptr> buffers(size_t(block.detail()->noutputs()));
    for (unsigned port = 0; port < buffers.size(); port++)
        buffers[port] = block.detail()->output(port);
    return buffers;
}

block_list readers_of(const gr::block &block)
{
    block_list readers;
    for (const buffer_sptr &buffer : outputs_of(block))
        for (size_t i = 0; i < buffer->nreaders(); i++)
            readers.push_back(buffer->reader(i)->link());
    return readers;
}

/* These blocks, and all that repeated steps lead to from them. */
block_list reached_from(block_list blocks, block_list (*step)(const gr::block &))
{
    block_list reached;
    for (size_t i = 0; i < blocks.size(); i++)
        if (!has(reached, blocks[i])) {
            reached.push_back(blocks[i]);
            const block_list next = step(*blocks[i]);
            blocks.insert(blocks.end(), next.begin(), next.end());
        }
    return reached;
}

/* Calls visit(block, its port) for each subscriber of each of the sender's ports. */
template <class Visit>
void each_subscriber(gr::block &sender, Visit visit)
{
    const pmt::pmt_t ports = sender.message_ports_out();
    for (size_t i = 0; i < pmt::length(ports); i++)
        for (pmt::pmt_t rest = sender.message_subscribers(pmt::vector_ref(ports, i));
             pmt::is_pair(rest); rest = pmt::cdr(rest))
            visit(*global_block_registry.block_lookup(pmt::caar(rest)), pmt::cdar(rest));
}

void wait_while_it_moves(basic_block &block, const pmt::pmt_t &port, int patience_ms)
{
    size_t fewest = SIZE_MAX;
    for (int idle_ms = 0; idle_ms < patience_ms; idle_ms++) {
        const size_t waiting = block.nmsgs(port);
        if (waiting == 0)
            return;
        if (waiting < fewest) {
            fewest = waiting;
            idle_ms = 0;
        }
        boost::this_thread::sleep(boost::posix_time::milliseconds(1));
    }
}

/* Only a derived class may name this function. */
struct dispatcher : basic_block {
    static constexpr auto dispatch = &dispatcher::dispatch_msg;
};

/*
 * Puts a mark on each stream before a sink, past the last item that can stem from before now. A
 * block's outputs are marked once it has read past the marks on its inputs.
 */
class marking_drain
{
public:
    marking_drain(const gr::block &sink, int first_port, unsigned kept)
    {
        inputs_by_block listed;
        list_inputs(sink, 0, first_port, listed);
        const inputs_by_block ignored = listed;
        list_inputs(sink, first_port, sink.detail()->ninputs(), listed);
        for (stream &next : d_streams) {
            next.passed = ignored.count(next.reader->buffer()->link().get());
            next.kept = next.reader->link().get() == &sink ? kept : 0;
        }
    }

    bool operator()()
    {
        const auto has_passed = [&](size_t index) { return d_streams[index].passed; };
        bool over = true;
        for (stream &next : d_streams) {
            if (!next.passed && std::all_of(next.feeders.begin(), next.feeders.end(), has_passed))
                advance(next);
            over &= next.passed;
        }
        return over;
    }

private:
    struct stream {
        buffer_reader_sptr reader;
        std::vector<size_t> feeders; // the writer's inputs, which are listed earlier
        bool marked = false, passed = false;
        uint64_t mark = 0, written_when_marked = 0, kept = 0;
    };
    using inputs_by_block = std::map<const gr::block *, std::vector<size_t>>;

    std::vector<size_t> list_inputs(const gr::block &block, int first, int end,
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

    /* The items that a block has read, and can still use. */
    static uint64_t items_remembered(const gr::block &block)
    {
        const auto *const holding = dynamic_cast<const holding_block *>(&block);
        return block.history() - 1 + (holding ? holding->items_held() : 0);
    }

    /*
     * The writer may be in the middle of a call. That call can fill the buffer at most, and has
     * ended once the count of items written moves.
     */
    static void advance(stream &next)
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

    std::vector<stream> d_streams;
};

} // namespace

input_state state_of_input(const gr::block &block, int port)
{
    if (!block.detail()) // it is in no flowgraph
        return {};
    const buffer_reader_sptr input = block.detail()->input(unsigned(port));
    const gr::thread::scoped_lock lock(*input->mutex());
    return {input->read_pointer(), input->items_available(), input->done()};
}

int items_left_at_end(const gr::block &block)
{
    int left = -1;
    for (int port = 0; port < block.detail()->ninputs(); port++)
        if (const input_state input = state_of_input(block, port); input.ended)
            left = left < 0 ? input.items : std::min(left, input.items);
    return left;
}

bool was_cut_short(const gr::block &block)
{
    const block_list before = blocks_before(block);
    for (const block_sptr &writer : before)
        for (const buffer_sptr &buffer : outputs_of(*writer)) {
            const gr::thread::scoped_lock lock(*buffer->mutex());
            for (size_t i = 0; i < buffer->nreaders(); i++) {
                const block_sptr reader = buffer->reader(i)->link();
                if (reader.get() != &block && reader->detail()->done() &&
                    buffer->reader(i)->items_available() > 0 && !has(before, reader))
                    return true;
            }
        }
    return false;
}

uint64_t items_between_branches(const gr::block &sink)
{
    const block_list writers = writers_of(sink);
    const block_list first = reached_from({writers.front()}, writers_of);
    const block_list others = reached_from({writers.begin() + 1, writers.end()}, writers_of);
    if (std::find_first_of(first.begin(), first.end(), others.begin(), others.end()) == first.end())
        return 0;
    uint64_t items = 0;
    for (const block_sptr &block : others)
        for (const buffer_sptr &buffer : outputs_of(*block))
            items += buffer->bufsize() *
                     std::max<uint64_t>(buffer->get_sizeof_item() / sizeof(gr_complex), 1);
    return items;
}

block_list writers_of(const gr::block &block)
{
    block_list writers(size_t(block.detail()->ninputs()));
    for (unsigned port = 0; port < writers.size(); port++)
        writers[port] = block.detail()->input(port)->buffer()->link();
    return writers;
}

block_list blocks_before(const gr::block &block)
{
    return reached_from(writers_of(block), writers_of);
}

block_list blocks_after(const gr::block &block)
{
    return reached_from(readers_of(block), readers_of);
}

std::vector<basic_block_sptr> subscribers_of(basic_block &sender, const pmt::pmt_t &port)
{
    std::vector<basic_block_sptr> found;
    for (pmt::pmt_t rest = sender.message_subscribers(port); pmt::is_pair(rest);
         rest = pmt::cdr(rest))
        found.push_back(global_block_registry.block_lookup(pmt::caar(rest)));
    return found;
}

void make_findable(const basic_block_sptr &) {}

void wait_for_delivery(gr::block &sender)
{
    each_subscriber(sender, [](basic_block &block, const pmt::pmt_t &port) {
        wait_while_it_moves(block, port, running_patience_ms);
    });
}

void deliver_after_stop(gr::block &sender)
{
    const boost::this_thread::disable_interruption to_the_end;
    each_subscriber(sender, [](basic_block &block, const pmt::pmt_t &port) {
        if (block.name() != "softrs_frame_monitor" && block.name() != "message_debug")
            return;
        wait_while_it_moves(block, port, stopping_patience_ms); // so that they keep their order
        while (const pmt::pmt_t message = block.delete_head_nowait(port))
            (block.*dispatcher::dispatch)(port, message);
    });
}

drain drain_into(gr::block &sink, int first_port, unsigned kept)
{
    return marking_drain(sink, first_port, kept);
}

drain drain_from(gr::block &source)
{
    std::vector<marking_drain> branches;
    for (const block_sptr &block : blocks_after(source))
        if (outputs_of(*block).empty())
            branches.emplace_back(*block, 0, 0);
    return [branches]() mutable {
        bool over = true;
        for (marking_drain &is_over : branches)
            over &= is_over();
        return over;
    };
}

} // namespace gr::softrs::internals

#else

namespace gr::softrs::internals
{

namespace
{

/* The decoded symbols that a drain lets pass. A usual buffer holds a quarter as many. */
constexpr uint64_t symbols_drained = 1 << 18;

/* The channel bits that a drain lets pass. A deframer on one thread buffers half as many at most.
 */
constexpr uint64_t bits_drained = 1 << 20;

std::mutex findable_mutex;
std::vector<std::weak_ptr<basic_block>> findable;

} // namespace

// clang-format off
input_state state_of_input(const gr::block &, int) { return {}; }
int items_left_at_end(const gr::block &) { return -1; }
bool was_cut_short(const gr::block &) { return false; }
uint64_t items_between_branches(const gr::block &) { return 0; }
std::vector<block_sptr> writers_of(const gr::block &) { return {}; }
std::vector<block_sptr> blocks_before(const gr::block &) { return {}; }
std::vector<block_sptr> blocks_after(const gr::block &) { return {}; }
void wait_for_delivery(gr::block &) {}
void deliver_after_stop(gr::block &) {}
// clang-format on

std::vector<basic_block_sptr> subscribers_of(basic_block &sender, const pmt::pmt_t &port)
{
    const std::lock_guard lock(findable_mutex);
    std::vector<basic_block_sptr> found;
    for (pmt::pmt_t rest = sender.message_subscribers(port); pmt::is_pair(rest);
         rest = pmt::cdr(rest))
        for (const auto &entry : findable)
            if (auto block = entry.lock(); block && pmt::eqv(block->alias_pmt(), pmt::caar(rest)))
                found.push_back(std::move(block));
    return found;
}

void make_findable(const basic_block_sptr &block)
{
    const std::lock_guard lock(findable_mutex);
    const auto is_gone = [](const auto &entry) { return entry.expired(); };
    findable.erase(std::remove_if(findable.begin(), findable.end(), is_gone), findable.end());
    findable.push_back(block);
}

drain drain_into(gr::block &sink, int first_port, unsigned)
{
    std::map<unsigned, uint64_t> marks; // by port
    for (int port = first_port; port < sink.input_signature()->min_streams(); port++)
        marks[unsigned(port)] = sink.nitems_read(unsigned(port)) + symbols_drained;
    return [&sink, marks] {
        return std::all_of(marks.begin(), marks.end(), [&](const auto &mark) {
            return sink.nitems_read(mark.first) >= mark.second;
        });
    };
}

drain drain_from(gr::block &source)
{
    const uint64_t mark = source.nitems_written(0) + bits_drained;
    return [&source, mark] { return source.nitems_written(0) >= mark; };
}

} // namespace gr::softrs::internals

#endif
