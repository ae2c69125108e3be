/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "counting_block.h"
#include "decoding_block.h"
#include "point_counter.h"
#include <algorithm>
#include <boost/thread/thread.hpp>
#include <chrono>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <utility>

namespace gr::softrs
{

namespace
{

/* Looks past blocks with one input, such as a Throttle. */
std::shared_ptr<const decoding_block> decoder_before(const gr::block &block, int port)
{
    const block_sptr writer = block.detail()->input(unsigned(port))->buffer()->link();
    if (auto decoder = std::dynamic_pointer_cast<const decoding_block>(writer))
        return decoder;
    return writer->detail()->ninputs() == 1 ? decoder_before(*writer, 0) : nullptr;
}

struct decoded_input {
    std::shared_ptr<const decoding_block> decoder;
    uint64_t version = 0;
    point_counter::limits left{0, 0};
    error_counts counts;

    bool is_open() const { return left.first && left.second; }
    bool has_changed() const { return decoder && decoder->options().version() != version; }
};

} // namespace

class point_counter_impl : public point_counter, public counting_block
{
public:
    point_counter_impl(const code &rs, int inputs)
        : gr::block("softrs_ber_curve", io_signature::make(1 + inputs, 1 + inputs, 1),
                    io_signature::make(0, 0, 0)),
          counting_block(rs), d_inputs(size_t(inputs))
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

    void end_point(bool for_good) override
    {
        const std::lock_guard lock(d_mutex);
        close_inputs();
        d_ended |= for_good;
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        for (size_t i = 0; i < d_inputs.size(); i++)
            d_inputs[i].decoder = decoder_before(*this, int(i) + 1);
        d_drain.cancel();
        close_inputs();
        return true;
    }

    int general_work(int, gr_vector_int &ninput_items, gr_vector_const_void_star &input_items,
                     gr_vector_void_star &) override
    {
        std::unique_lock lock(d_mutex);
        if (d_ended)
            return WORK_DONE;
        const bool was_counting = is_counting();
        if (was_counting)
            count(input_items, frames_in(ninput_items));
        const bool point_ended = was_counting && !is_counting();
        lock.unlock();
        const auto now = std::chrono::steady_clock::now();
        if (point_ended || now >= d_next_tick) {
            d_next_tick = now + std::chrono::milliseconds(100);
            message_port_pub(d_tick, pmt::PMT_T);
        }
        if (!was_counting) // the scheduler calls again at once while input waits
            boost::this_thread::sleep(boost::posix_time::milliseconds(10));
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

    void count(const gr_vector_const_void_star &items, int frames)
    {
        if (std::any_of(d_inputs.begin(), d_inputs.end(), std::mem_fn(&decoded_input::has_changed)))
            close_inputs();
        if (std::exchange(d_must_drain, false))
            d_drain.begin(*this, 1);
        for (size_t i = 0; i < d_inputs.size() && d_drain.is_over(); i++) {
            decoded_input &input = d_inputs[i];
            select_input(int(i) + 1, input.is_open() ? frames : 0);
            for (int frame = 0; frame < frames && input.is_open(); frame++) {
                const uint64_t errors = input.counts.frame_errors();
                count_frame(items, frame, input.counts);
                input.left.first -= input.counts.frame_errors() - errors;
                input.left.second--;
            }
        }
        consume_frames(frames);
    }

    const pmt::pmt_t d_tick = pmt::mp("tick");
    std::chrono::steady_clock::time_point d_next_tick;
    std::mutex d_mutex;
    std::vector<decoded_input> d_inputs;
    bool d_must_drain = false, d_ended = false;
};

point_counter::sptr point_counter::make(const code &rs, int decoded_inputs)
{
    return gnuradio::make_block_sptr<point_counter_impl>(rs, decoded_inputs);
}

} // namespace gr::softrs
