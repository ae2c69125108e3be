/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "frame_finder.h"
#include "common/time_slice.h"
#include "link_finder.h"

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
        create(d_receiver, softrs_receiver_create, d_link.get(), &d_options);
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

} // namespace

std::unique_ptr<frame_finder> frame_finder::make(const radio_link &link,
                                                 const decoder_options &options, int threads,
                                                 double max_load)
{
    return std::make_unique<soft_finder>(link, options, threads, max_load);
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
