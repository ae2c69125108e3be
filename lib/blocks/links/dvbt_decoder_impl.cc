/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include "common/runtime_internals.h"
#include "common/time_slice.h"
#include "frame_finder.h"
#include <atomic>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/dvbt_decoder.h>
#include <softrs/dvbt.h>

namespace gr::softrs
{

namespace
{

struct demapper {
    demapper(const std::string &constellation, const std::string &mode)
    {
        create(handle, softrs_demapper_create, constellation.c_str(), mode.c_str());
        softrs_demapper_sizes(handle.get(), &cells, &values);
    }

    std::unique_ptr<softrs_demapper, destroyer<softrs_demapper_destroy>> handle;
    size_t cells = 0, values = 0;
};

radio_link link_for(const demapper &front, const std::string &code_rate)
{
    constexpr int cells_a_second = 6'750'000; // data cells, in 8 MHz with no guard interval
    const std::array<std::string, 5> rates{"1/2", "2/3", "3/4", "5/6", "7/8"};
    if (std::find(rates.begin(), rates.end(), code_rate) == rates.end())
        throw std::invalid_argument("code_rate = \"" + code_rate +
                                    "\" is unknown; use 1/2, 2/3, 3/4, 5/6 or 7/8");
    softrs_link_options options{};
    options.size = sizeof options;
    options.name = "dvb-s";
    options.baud = cells_a_second * int(front.values / front.cells);
    options.puncturing = code_rate == rates[0] ? nullptr : code_rate.c_str();
    options.modulation = "bpsk";
    return radio_link(options);
}

/*
 * As in frame_stream, the last vector that was fed stays in the buffer, so that a last call can
 * flush.
 */
class dvbt_decoder_impl : public dvbt_decoder
{
public:
    dvbt_decoder_impl(demapper front, const std::string &code_rate, const decoder_options &options,
                      double max_load)
        : gr::block("softrs_dvbt_decoder",
                    io_signature::make(1, 1, int(front.cells * sizeof(gr_complex))),
                    io_signature::make(1, 1, 1)),
          d_front(std::move(front)),
          d_finder(frame_finder::make(link_for(d_front, code_rate), options, 1, max_load))
    {
        set_tag_propagation_policy(TPP_DONT);
        set_relative_rate(1, symbols_a_call / 2); // which sizes the buffer upstream
    }

    uint64_t decoded() const override { return d_decoded; }
    uint64_t failed() const override { return d_failed; }

    bool start() override
    {
        d_held = 0;
        d_ended = false;
        return true;
    }

    void forecast(int, gr_vector_int &required) override
    {
        required[0] = !d_bytes.empty() || internals::items_left_at_end(*this) >= 0 ? 1 : d_held + 1;
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        if (d_bytes.empty() && !d_ended)
            take_input(static_cast<const gr_complex *>(input_items[0]), ninput_items[0]);
        const int count = int(std::min(size_t(noutput_items), d_bytes.size()));
        std::copy_n(d_bytes.begin(), count, static_cast<uint8_t *>(output_items[0]));
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + count);
        return count == 0 && d_ended ? WORK_DONE : count;
    }

private:
    /* The OFDM symbols that the input buffer holds. */
    static constexpr int symbols_a_call = 16;

    void take_input(const gr_complex *cells, int available)
    {
        const time_slice slice;
        int fed = d_held;
        for (; fed < available && !slice.over(); fed++) {
            get_tags_in_window(d_tags, 0, uint64_t(fed), uint64_t(fed) + 1, d_symbol_index);
            if (!d_tags.empty() && pmt::is_integer(d_tags[0].value))
                d_number = unsigned(pmt::to_long(d_tags[0].value));
            demap(reinterpret_cast<const float *>(cells + size_t(fed) * d_front.cells));
        }
        if (fed == internals::items_left_at_end(*this) && !slice.over() && !drain(slice)) {
            d_finder->finish();
            feed(nullptr, 0);
            d_ended = true;
        }
        d_held = std::min(fed, 1);
        consume_each(fed - d_held);
        while (const char *hint = d_finder->hint())
            d_logger->warn("{:s}", hint);
    }

    /* Returns whether symbols still wait. */
    bool drain(const time_slice &slice)
    {
        while (demap(nullptr))
            if (slice.over())
                return true;
        return false;
    }

    bool demap(const float *cells)
    {
        const float *const soft = softrs_demap(d_front.handle.get(), cells, d_number++);
        if (soft)
            feed(soft, d_front.values);
        return soft;
    }

    void feed(const float *soft, size_t count)
    {
        const auto keep = [this](const softrs_frame &packet) {
            (packet.result.ok ? d_decoded : d_failed)++;
            d_bytes.insert(d_bytes.end(), packet.data, packet.data + packet.length);
        };
        for (size_t done = 0; done < count || d_finder->busy();)
            done += d_finder->feed(soft + done, count - done, keep);
    }

    const pmt::pmt_t d_symbol_index = pmt::mp("symbol_index");
    const demapper d_front;
    const std::unique_ptr<frame_finder> d_finder;
    std::atomic<uint64_t> d_decoded{0}, d_failed{0};
    std::vector<gr::tag_t> d_tags;
    std::vector<uint8_t> d_bytes;
    unsigned d_number = 0; // of the next symbol
    int d_held = 0;
    bool d_ended = false;
};

} // namespace

dvbt_decoder::sptr dvbt_decoder::make(const std::string &constellation,
                                      const std::string &code_rate, const std::string &mode,
                                      const decoder_options &options, double max_load)
{
    return gnuradio::make_block_sptr<dvbt_decoder_impl>(demapper(constellation, mode), code_rate,
                                                        options, max_load);
}

} // namespace gr::softrs
