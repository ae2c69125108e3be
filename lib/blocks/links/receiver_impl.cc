/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/warning_counter.h"
#include "frame_stream.h"
#include "live_tuning.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/receiver.h>

namespace gr::softrs
{

namespace
{

/* Seconds of samples from one status to the next. */
constexpr double status_seconds = 0.25;

/* The hertz in a number, in a pair ("freq" . number), or in a dictionary of such pairs. */
double hertz_in(const pmt::pmt_t &message)
{
    const pmt::pmt_t key = pmt::mp("freq");
    pmt::pmt_t value = message;
    if (pmt::is_pair(message) && pmt::eqv(pmt::car(message), key))
        value = pmt::cdr(message);
    else
        for (pmt::pmt_t rest = message; pmt::is_pair(rest); rest = pmt::cdr(rest))
            if (pmt::is_pair(pmt::car(rest)) && pmt::eqv(pmt::caar(rest), key))
                value = pmt::cdar(rest);
    if (pmt::is_uint64(value))
        return double(pmt::to_uint64(value));
    if (pmt::is_real(value) || pmt::is_integer(value))
        return pmt::to_double(value);
    constexpr size_t most_shown = 60; // characters of the message
    throw std::invalid_argument(pmt::write_string(message).substr(0, most_shown) +
                                " holds no frequency; send a number, or (\"freq\" . number)");
}

} // namespace

class receiver_impl : public receiver, public deframing_block
{
public:
    receiver_impl(const radio_link &link, const sample_format &format,
                  const decoder_options &options, int threads, double max_load, bool coded)
        : gr::block(
              "softrs_receiver",
              io_signature::make(1, 1, format.input == "iq" ? sizeof(gr_complex) : sizeof(float)),
              io_signature::make(0, 1, sizeof(float))),
          d_stream(
              {*this, d_logger,
               [this](auto &tags, uint64_t from, uint64_t to) {
                   get_tags_in_range(tags, 0, from, to);
               }},
              frame_finder::make(link, format, options, threads, max_load,
                                 [this](const float *soft, size_t count) { keep(soft, count); }),
              link, format.sample_rate, options, threads, coded),
          d_tuning(d_stream.finder(), format.frequency)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_in(pmt::mp("freq"));
        set_msg_handler(pmt::mp("freq"), [this](const pmt::pmt_t &message) { retune(message); });
        message_port_register_out(d_status);
        d_stream.set_pace(status_seconds, [this] { publish_status(); });
    }

    void set_frequency(double hertz) override { d_tuning.set_frequency(hertz); }
    double frequency() const override { return d_tuning.frequency(); }
    void set_search_range(double hertz) override { d_tuning.set_search_range(hertz); }
    void set_effort(const std::string &effort) override { d_stream.set_effort(effort); }
    void set_length_tag(const std::string &key) override { d_stream.set_length_tag(key); }
    uint64_t decoded() const override { return d_stream.decoded(); }
    uint64_t failed() const override { return d_stream.failed(); }
    decoder_options options() override { return d_stream.options(); }
    bool stop() override { return d_stream.stop(); }

    bool start() override
    {
        d_ended = false;
        d_soft.clear();
        return d_stream.start();
    }

    void forecast(int, gr_vector_int &required) override
    {
        required[0] = d_soft.empty() ? d_stream.items_needed() : 1;
    }

    /* It takes no samples while soft values wait, so that a slow reader of those holds it back. */
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        d_has_output = !output_items.empty();
        d_tuning.apply();
        if (d_soft.empty() && !d_ended)
            d_ended = d_stream.take_input(input_items[0], ninput_items[0]);
        if (d_soft.empty())
            return d_ended ? d_stream.end_stream() : 0;
        const auto end =
            d_soft.begin() + std::min(ptrdiff_t(noutput_items), ptrdiff_t(d_soft.size()));
        const int count = int(end - d_soft.begin());
        std::copy(d_soft.begin(), end, static_cast<float *>(output_items[0]));
        d_soft.erase(d_soft.begin(), end);
        return count;
    }

private:
    void retune(const pmt::pmt_t &message)
    {
        try {
            set_frequency(hertz_in(message));
        } catch (const std::exception &error) {
            d_refused.add(*d_logger, std::string("dropped a message on freq: ") + error.what());
        }
    }

    void publish_status()
    {
        softrs_sample_status status = *d_stream.finder().status();
        status.time = d_stream.seconds(); // the finder counts replayed samples too
        pmt::pmt_t facts = pmt::make_dict();
        const auto add = [&](const char *key, const pmt::pmt_t &value) {
            facts = pmt::dict_add(facts, pmt::mp(key), value);
        };
        each_number(status,
                    [&](const char *key, double value) { add(key, pmt::from_double(value)); });
        add("has_signal", pmt::from_bool(status.has_signal));
        add("decoded", pmt::from_uint64(decoded()));
        add("failed", pmt::from_uint64(failed()));
        message_port_pub(d_status, facts);
    }

    void keep(const float *soft, size_t count)
    {
        if (d_has_output && !d_stream.is_replaying())
            d_soft.insert(d_soft.end(), soft, soft + count);
    }

    const pmt::pmt_t d_status = pmt::mp("status");
    std::deque<float> d_soft;
    bool d_has_output = false, d_ended = false;
    frame_stream d_stream;
    live_tuning d_tuning;
    warning_counter d_refused;
};

receiver::sptr receiver::make(const radio_link &link, const sample_format &format,
                              const decoder_options &options, int threads, double max_load,
                              bool coded)
{
    return gnuradio::make_block_sptr<receiver_impl>(link, format, options, threads, max_load,
                                                    coded);
}

} // namespace gr::softrs
