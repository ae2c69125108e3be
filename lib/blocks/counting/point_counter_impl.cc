/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/decoding_block.h"
#include "counting_block.h"
#include "noise_sources.h"
#include "point_counter.h"
#include <algorithm>
#include <boost/thread/thread.hpp>
#include <chrono>
#include <gnuradio/io_signature.h>
#include <utility>

namespace gr::softrs
{

namespace
{

/* The time from one tick to the next, and that of a call while no point is being counted. */
constexpr std::chrono::milliseconds tick_period{100};
constexpr int idle_ms = 10;

/* It looks past blocks with one input, such as a Throttle. */
std::shared_ptr<const decoding_block> decoder_at(const block_sptr &block)
{
    if (auto decoder = std::dynamic_pointer_cast<const decoding_block>(block))
        return decoder;
    const std::vector<block_sptr> writers = internals::writers_of(*block);
    return writers.size() == 1 ? decoder_at(writers[0]) : nullptr;
}

struct decoded_input {
    std::shared_ptr<const decoding_block> decoder;
    uint64_t version = 0;
    point_counter::limits left{0, 0};
    error_counts counts;

    bool is_open() const { return left.first && left.second; }
    bool has_changed() const { return decoder && decoder->options().version() != version; }
};

class point_counter_impl : public point_counter, public counting_block
{
public:
    point_counter_impl(const code &rs, int inputs)
        : gr::block("softrs_ber_curve",
                    io_signature::make(1 + inputs, 1 + inputs, int(rs.symbol_bytes())),
                    io_signature::make(0, 0, 0)),
          counting_block(rs, size_t(inputs)), d_inputs(size_t(inputs))
    {
        message_port_register_out(d_tick);
    }

    void begin_point(const std::vector<limits> &wanted) override
    {
        const std::lock_guard lock(d_mutex);
        for (size_t i = 0; i < d_inputs.size(); i++)
            d_inputs[i].left = wanted.at(i);
        d_must_drain = true;
    }

    std::pair<std::vector<error_counts>, bool> take_counts() override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<error_counts> counts;
        for (decoded_input &input : d_inputs)
            counts.push_back(std::exchange(input.counts, {}));
        return {counts, is_counting()};
    }

    std::vector<std::optional<softrs_decoder_info>> decoders() override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<std::optional<softrs_decoder_info>> found(d_inputs.size());
        for (size_t i = 0; i < found.size(); i++)
            if (const auto &decoder = d_inputs[i].decoder) {
                d_inputs[i].version = decoder->options().version();
                found[i] = decoder->options().info();
            }
        return found;
    }

    std::vector<float> noise_amplitudes() override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<float> amplitudes;
        if (d_running)
            add_noise_amplitudes(*this, amplitudes);
        return amplitudes;
    }

    bool ran_out() override
    {
        const std::lock_guard lock(d_mutex);
        return has_ended();
    }

    std::string fault() override
    {
        const std::lock_guard lock(d_mutex);
        return counting_block::fault();
    }

    void end_point(bool for_good) override
    {
        const std::lock_guard lock(d_mutex);
        settle();
        close_inputs();
        d_ended |= for_good;
    }

    bool start() override
    {
        counting_block::start();
        const std::lock_guard lock(d_mutex);
        const std::vector<block_sptr> writers = internals::writers_of(*this);
        for (size_t port = 1; port < writers.size(); port++)
            d_inputs[port - 1].decoder = decoder_at(writers[port]);
        close_inputs();
        d_running = true;
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_running = false;
        return counting_block::stop();
    }

    int general_work(int, gr_vector_int &ninput_items, gr_vector_const_void_star &input_items,
                     gr_vector_void_star &) override
    {
        std::unique_lock lock(d_mutex);
        if (d_ended)
            return WORK_DONE;
        const bool was_counting = is_counting();
        if (was_counting)
            take_frames(ninput_items, input_items);
        const bool point_ended = was_counting && !is_counting();
        lock.unlock();
        const auto now = std::chrono::steady_clock::now();
        if (point_ended || now >= d_next_tick) {
            d_next_tick = now + tick_period;
            message_port_pub(d_tick, pmt::PMT_T);
        }
        if (!was_counting) // the scheduler calls again at once while input waits
            boost::this_thread::sleep(boost::posix_time::milliseconds(idle_ms));
        return 0;
    }

private:
    bool is_counting() const
    {
        return std::any_of(d_inputs.begin(), d_inputs.end(), std::mem_fn(&decoded_input::is_open));
    }

    void close_inputs()
    {
        for (decoded_input &input : d_inputs)
            input.left = {0, 0};
    }

    void take_frames(const gr_vector_int &sizes, const gr_vector_const_void_star &items)
    {
        if (std::any_of(d_inputs.begin(), d_inputs.end(), std::mem_fn(&decoded_input::has_changed)))
            close_inputs();
        if (std::exchange(d_must_drain, false))
            begin_drain();
        take_sent(sizes, items);
        for (size_t i = 0; i < d_inputs.size(); i++)
            take_decoded(i, sizes, items, [] { return true; });
    }

    void count(size_t index, const frame_outcome &outcome) override
    {
        decoded_input &input = d_inputs[index];
        if (!input.is_open() || d_must_drain)
            return;
        add_to(input.counts, outcome);
        input.left.first -= outcome.failed || outcome.wrong_bits;
        input.left.second--;
    }

    const pmt::pmt_t d_tick = pmt::mp("tick");
    std::chrono::steady_clock::time_point d_next_tick;
    std::vector<decoded_input> d_inputs;
    bool d_must_drain = false, d_ended = false, d_running = false;
};

} // namespace

point_counter::sptr point_counter::make(const code &rs, int decoded_inputs)
{
    return gnuradio::make_block_sptr<point_counter_impl>(rs, decoded_inputs);
}

} // namespace gr::softrs
