/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link_finder.h"

namespace gr::softrs
{

namespace
{

class sample_finder : public link_finder
{
public:
    sample_finder(radio_link link, const sample_format &format, const decoder_options &options,
                  int threads, double max_load, soft_listener soft_values)
        : link_finder(std::move(link), options, threads, max_load),
          d_width(format.input == "iq" ? 2 : 1), d_soft_values(std::move(soft_values))
    {
        softrs_sample_options own{};
        own.size = sizeof own;
        own.input = format.input.c_str();
        own.sample_rate = format.sample_rate;
        own.frequency = format.frequency;
        own.waveform = format.waveform.empty() ? nullptr : format.waveform.c_str();
        own.tones[0] = format.tones[0];
        own.tones[1] = format.tones[1];
        own.receiver = &d_options;
        own.context = this;
        if (d_soft_values)
            own.soft_values = [](void *self, const float *soft, size_t count) {
                static_cast<sample_finder *>(self)->d_soft_values(soft, count);
            };
        create(d_receiver, softrs_sample_receiver_create, d_link.get(), &own);
    }

    bool busy() const override { return softrs_sample_receiver_busy(d_receiver.get()); }
    const char *hint() override { return softrs_sample_receiver_hint(d_receiver.get()); }
    void finish() override { softrs_sample_receiver_finish(d_receiver.get()); }
    size_t width() const override { return d_width; }
    const softrs_sample_frame *reception() const override { return d_latest; }

    const softrs_sample_status *status() override
    {
        return softrs_sample_receiver_status(d_receiver.get());
    }

    void tune(double frequency, double search_range) override
    {
        checked(softrs_sample_receiver_tune, d_receiver.get(), frequency, search_range);
    }

    void check_tuning(double frequency, double search_range) const override
    {
        checked(softrs_sample_receiver_check_tuning, d_receiver.get(), frequency, search_range);
    }

    void configure(const decoder_options &options) override
    {
        const softrs_decoder_options own = to_core(options);
        softrs_sample_receiver_configure(d_receiver.get(), &own, nullptr);
    }

private:
    const softrs_frame *receive(const float *samples, size_t count, size_t &taken) override
    {
        d_team.assemble();
        d_latest = softrs_receive_samples(d_receiver.get(), samples, count, &taken);
        return d_latest ? d_latest->frame : nullptr;
    }

    const size_t d_width;
    const soft_listener d_soft_values;
    std::unique_ptr<softrs_sample_receiver, destroyer<softrs_sample_receiver_destroy>> d_receiver;
    const softrs_sample_frame *d_latest = nullptr;
};

} // namespace

std::unique_ptr<frame_finder> frame_finder::make(const radio_link &link,
                                                 const sample_format &format,
                                                 const decoder_options &options, int threads,
                                                 double max_load, soft_listener soft_values)
{
    return std::make_unique<sample_finder>(link, format, options, threads, max_load,
                                           std::move(soft_values));
}

} // namespace gr::softrs
