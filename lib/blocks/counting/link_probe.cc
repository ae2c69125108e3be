/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link_probe.h"
#include "links/frame_stream.h"
#include "noise_sources.h"

namespace gr::softrs
{

namespace
{

framer::sptr framer_after(basic_block &feeder, const std::string &port)
{
    std::vector<framer::sptr> found;
    for (const basic_block_sptr &subscriber : internals::subscribers_of(feeder, pmt::mp(port)))
        if (auto block = std::dynamic_pointer_cast<framer>(subscriber))
            found.push_back(std::move(block));
    if (found.size() != 1)
        throw std::invalid_argument("its payloads go to " + std::to_string(found.size()) +
                                    " RS Framers; connect them straight to one");
    return found[0];
}

class link_probe_impl : public link_probe
{
public:
    link_probe_impl(basic_block &feeder, const std::string &out,
                    const std::vector<std::string> &inputs)
        : d_framer(framer_after(feeder, out)), d_blocks(internals::blocks_after(*d_framer)),
          d_deframers(inputs.size())
    {
        for (const block_sptr &block : d_blocks) {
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
        std::vector<float> amplitudes;
        for (const block_sptr &block : d_blocks)
            add_noise_amplitudes(*block, amplitudes);
        return amplitudes;
    }

    void begin_drain() override { d_is_drained = internals::drain_from(*d_framer); }
    bool is_drained() override { return d_is_drained(); }

private:
    const framer::sptr d_framer;
    const std::vector<block_sptr> d_blocks; // those that it feeds
    std::vector<std::shared_ptr<deframing_block>> d_deframers;
    internals::drain d_is_drained = [] { return true; };
};

} // namespace

std::shared_ptr<link_probe> link_probe::make(const basic_block_sptr &feeder, const std::string &out,
                                             const std::vector<std::string> &inputs)
{
    return std::make_shared<link_probe_impl>(*feeder, out, inputs);
}

} // namespace gr::softrs
