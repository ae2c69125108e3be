/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link_probe.h"
#include "frame_stream.h"
#include "upstream.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::softrs
{

namespace
{

framer::sptr framer_after(basic_block &feeder, const std::string &port)
{
    std::vector<framer::sptr> found;
    for (pmt::pmt_t rest = feeder.message_subscribers(pmt::mp(port)); pmt::is_pair(rest);
         rest = pmt::cdr(rest))
        if (auto block = std::dynamic_pointer_cast<framer>(
                global_block_registry.block_lookup(pmt::caar(rest))))
            found.push_back(std::move(block));
    if (found.size() != 1)
        throw std::invalid_argument("its payloads go to " + std::to_string(found.size()) +
                                    " RS Framers; connect them straight to one");
    return found[0];
}

/* Adds the blocks that this one feeds, directly or not. */
void list_readers(const gr::block &block, std::vector<block_sptr> &listed)
{
    for (int port = 0; port < block.detail()->noutputs(); port++) {
        const buffer_sptr buffer = block.detail()->output(unsigned(port));
        for (size_t i = 0; i < buffer->nreaders(); i++) {
            const block_sptr reader = buffer->reader(i)->link();
            if (std::find(listed.begin(), listed.end(), reader) == listed.end()) {
                listed.push_back(reader);
                list_readers(*reader, listed);
            }
        }
    }
}

class link_probe_impl : public link_probe
{
public:
    link_probe_impl(basic_block &feeder, const std::string &out,
                    const std::vector<std::string> &inputs)
        : d_framer(framer_after(feeder, out)), d_deframers(inputs.size())
    {
        std::vector<block_sptr> blocks;
        list_readers(*d_framer, blocks);
        for (const block_sptr &block : blocks) {
            if (block->detail()->noutputs() == 0)
                d_sinks.push_back({block, {}});
            const auto deframer = std::dynamic_pointer_cast<deframing_block>(block);
            for (size_t i = 0; deframer && i < inputs.size(); i++)
                if (pmt::list_has(block->message_subscribers(pmt::mp("out")),
                                  pmt::cons(feeder.alias_pmt(), pmt::mp(inputs[i]))))
                    d_deframers[i] = deframer;
        }
    }

    framer::sptr sender() const override { return d_framer; }

    std::vector<std::optional<decoder_options>> decoders() const override
    {
        std::vector<std::optional<decoder_options>> found(d_deframers.size());
        for (size_t i = 0; i < found.size(); i++)
            if (d_deframers[i])
                found[i] = d_deframers[i]->options();
        return found;
    }

    std::vector<float> noise_amplitudes() const override
    {
        std::vector<float> all;
        for (const sink &end : d_sinks)
            for (const float amplitude : softrs::noise_amplitudes(*end.block))
                all.push_back(amplitude);
        return all;
    }

    void begin_drain() override
    {
        for (sink &end : d_sinks)
            end.drain.begin(*end.block, 0, 0);
    }

    bool is_drained() override
    {
        bool drained = true;
        for (sink &end : d_sinks)
            drained &= end.drain.is_over();
        return drained;
    }

private:
    struct sink {
        block_sptr block;
        upstream_drain drain;
    };

    const framer::sptr d_framer;
    std::vector<std::shared_ptr<deframing_block>> d_deframers;
    std::vector<sink> d_sinks;
};

} // namespace

std::shared_ptr<link_probe> link_probe::make(const basic_block_sptr &feeder, const std::string &out,
                                             const std::vector<std::string> &inputs)
{
    return std::make_shared<link_probe_impl>(*feeder, out, inputs);
}

} // namespace gr::softrs
