/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "link_modulator.h"
#include "sending_block.h"
#include <cmath>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/transmitter.h>

namespace gr::softrs
{

namespace
{

/* NaN if it is no real number. */
double seconds_in(const pmt::pmt_t &value)
{
    if (pmt::is_uint64(value))
        return double(pmt::to_uint64(value));
    return pmt::is_integer(value) || pmt::is_real(value) ? pmt::to_double(value) : NAN;
}

/* UHD's sink throws on any form but its own: a tuple of whole seconds and their fraction. */
pmt::pmt_t as_sinks_time(const pmt::pmt_t &given)
{
    const bool is_tuple = pmt::is_tuple(given) && pmt::length(given) == 2;
    const bool has_parts = is_tuple || pmt::is_pair(given);
    const double first = seconds_in(is_tuple    ? pmt::tuple_ref(given, 0)
                                    : has_parts ? pmt::car(given)
                                                : given);
    const double second =
        has_parts ? seconds_in(is_tuple ? pmt::tuple_ref(given, 1) : pmt::cdr(given)) : 0;
    if (!(first >= 0 && second >= 0 && first + second < 0x1p53))
        throw std::invalid_argument("tx_time = " + pmt::write_string(given).substr(0, 40) +
                                    " is no time; give seconds, or whole seconds and a fraction");
    const double rest = first - std::floor(first) + second;
    return pmt::make_tuple(pmt::from_uint64(uint64_t(first) + uint64_t(rest)),
                           pmt::from_double(double(rest - std::floor(rest))));
}

} // namespace

class transmitter_impl : public sending_block<transmitter>
{
public:
    transmitter_impl(const radio_link &link, const burst_format &format,
                     const std::string &length_tag)
        : gr::sync_block(
              "softrs_transmitter", io_signature::make(0, 0, 0),
              io_signature::make(1, 1, format.output == "iq" ? sizeof(gr_complex) : sizeof(float))),
          sending_block(length_tag), d_link(link), d_format(format), d_transmitter(link),
          d_modulator(link, format), d_power(d_modulator.info().power)
    {
        for (const pmt::pmt_t &key : {d_start_key, d_end_key, d_time_key})
            if (length_tag == pmt::symbol_to_string(key))
                throw std::invalid_argument("length_tag = \"" + length_tag +
                                            "\" has its own meaning; use packet_len");
    }

    double power() const override { return d_power; }

    /* The sink has lost the start of a burst that a stop cut short, so that is sent again. */
    bool start() override
    {
        d_modulator = link_modulator(d_link, d_format);
        d_sent = 0;
        return transmitter::start();
    }

    int work(int noutput_items, gr_vector_const_void_star &,
             gr_vector_void_star &output_items) override
    {
        auto *out = static_cast<float *>(output_items[0]);
        const auto room = size_t(noutput_items);
        size_t done = 0;
        while (done < room && (d_length || build_burst()))
            done += write_burst(nitems_written(0) + done, out + done * d_modulator.width(),
                                room - done);
        return done == 0 && finished() ? WORK_DONE : int(done);
    }

private:
    /* A burst stands alone, so it also has what the link's interleaver holds back. */
    bool build_burst()
    {
        return send_next([this](const pmt::pmt_t &metadata, const uint8_t *payload, size_t length) {
            d_tags = tags_from(metadata);
            const link_transmitter::bits frame = d_transmitter.send(payload, length);
            d_bits.assign(frame.data, frame.data + frame.count);
            const link_transmitter::bits rest = d_transmitter.finish();
            d_bits.insert(d_bits.end(), rest.data, rest.data + rest.count);
            d_length = d_modulator.length(d_bits.size());
        });
    }

    /* A PDU from a receiver can hold the tags of the burst that it came in. */
    pmt::pmt_t tags_from(pmt::pmt_t metadata) const
    {
        pmt::pmt_t tags = pmt::acons(d_start_key, pmt::PMT_T, pmt::PMT_NIL);
        for (; pmt::is_pair(metadata); metadata = pmt::cdr(metadata)) {
            const pmt::pmt_t key = pmt::caar(metadata), value = pmt::cdar(metadata);
            if (key != d_start_key && key != d_end_key)
                tags = pmt::acons(key, key == d_time_key ? as_sinks_time(value) : value, tags);
        }
        return tags;
    }

    size_t write_burst(uint64_t offset, float *out, size_t room)
    {
        if (d_sent == 0) {
            d_unsent = {d_bits.data(), d_bits.size()};
            tag_start(offset, d_tags, d_length);
        }
        const size_t made = d_modulator.write(d_unsent, true, out, room);
        d_sent += made;
        if (d_sent == d_length) {
            add_item_tag(0, offset + made - 1, d_end_key, pmt::PMT_T);
            d_sent = d_length = 0;
        }
        return made;
    }

    const pmt::pmt_t d_start_key = pmt::mp("tx_sob"), d_end_key = pmt::mp("tx_eob"),
                     d_time_key = pmt::mp("tx_time");
    const radio_link d_link;
    const burst_format d_format;
    link_transmitter d_transmitter;
    link_modulator d_modulator;
    const double d_power;

    std::vector<uint8_t> d_bits;
    link_transmitter::bits d_unsent;
    pmt::pmt_t d_tags;
    uint64_t d_length = 0, d_sent = 0; // samples of the present burst; no length without one
};

transmitter::sptr transmitter::make(const radio_link &link, const burst_format &format,
                                    const std::string &length_tag)
{
    return gnuradio::make_block_sptr<transmitter_impl>(link, format, length_tag);
}

} // namespace gr::softrs
