/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_finder.h"
#include "link_finder.h"
#include "time_slice.h"

namespace gr::softrs
{

namespace
{

class soft_finder : public link_finder
{
public:
    soft_finder(radio_link link, const decoder_options &options, int threads, double max_load)
        : link_finder(std::move(link), options, threads, max_load)
    {
        softrs_receiver *made = nullptr;
        checked(softrs_receiver_create, d_link.get(), &d_options, &made);
        d_receiver.reset(made);
    }

    bool busy() const override { return softrs_receiver_busy(d_receiver.get()); }
    const char *hint() override { return softrs_receiver_hint(d_receiver.get()); }
    void finish() override { softrs_receiver_finish(d_receiver.get()); }

    void configure(const decoder_options &options) override
    {
        const softrs_decoder_options own = to_core(options);
        softrs_receiver_configure(d_receiver.get(), &own, nullptr);
    }

private:
    const softrs_frame *receive(const float *soft, size_t count, size_t &taken) override
    {
        d_team.assemble();
        return softrs_receive(d_receiver.get(), soft, count, &taken);
    }

    std::unique_ptr<softrs_receiver, destroyer<softrs_receiver_destroy>> d_receiver;
};

class framing_finder : public frame_finder
{
public:
    framing_finder(code rs, softrs_framing framing, const decoder_options &options)
        : d_code(std::move(rs)), d_header_bits(framing == SOFTRS_AX100 ? 56 : 32)
    {
        const softrs_decoder_options own = to_core(options);
        softrs_deframer *made = nullptr;
        checked(softrs_deframer_create, d_code.get(), framing, &own, &made);
        d_deframer.reset(made);
    }

    bool busy() const override { return d_busy; }
    bool in_frame() const override { return softrs_deframer_in_frame(d_deframer.get()); }

    void finish() override
    {
        softrs_deframer_finish(d_deframer.get());
        d_busy = true;
    }

    void configure(const decoder_options &options) override
    {
        const softrs_decoder_options own = to_core(options);
        softrs_decoder_configure(softrs_deframer_decoder(d_deframer.get()), &own, nullptr);
    }

private:
    const softrs_frame *receive(const float *soft, size_t count, size_t &taken) override
    {
        softrs_deframed found;
        taken = softrs_deframe(d_deframer.get(), soft, count, &found);
        d_busy = taken > 0 || found.message;
        if (!found.message)
            return nullptr;
        d_frame.result = found.result;
        d_frame.reason = softrs_deframer_reason(d_deframer.get());
        d_frame.data = found.message;
        d_frame.length = found.length;
        d_frame.values =
            d_header_bits +
            8 * (found.length + size_t(d_code.frame_symbols() - d_code.message_symbols()));
        d_frame.offset = int64_t(found.offset);
        d_frame.rotation = found.inverted ? 180 : 0;
        return &d_frame;
    }

    const code d_code;
    const size_t d_header_bits;
    std::unique_ptr<softrs_deframer, destroyer<softrs_deframer_destroy>> d_deframer;
    softrs_frame d_frame{}; // it has no words, which marks its other facts as unknown
    bool d_busy = false;
};

} // namespace

std::unique_ptr<frame_finder> frame_finder::make(const radio_link &link,
                                                 const decoder_options &options, int threads,
                                                 double max_load)
{
    return std::make_unique<soft_finder>(link, options, threads, max_load);
}

std::unique_ptr<frame_finder> frame_finder::make(const code &rs, softrs_framing framing,
                                                 const decoder_options &options)
{
    return std::make_unique<framing_finder>(rs, framing, options);
}

size_t frame_finder::feed(const float *soft, size_t count, const listener &found,
                          const interruption::question &wishes_to_stop)
{
    d_interruption.begin(wishes_to_stop);
    const time_slice slice;
    size_t done = 0;
    while ((done < count || busy()) && !slice.over() && !d_interruption.was_set()) {
        size_t taken = 0;
        const softrs_frame *frame = receive(soft + done * width(), count - done, taken);
        done += taken;
        if (frame)
            found(*frame);
    }
    return done;
}

} // namespace gr::softrs
