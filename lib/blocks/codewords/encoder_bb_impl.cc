/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include "common/runtime_internals.h"
#include "common/symbol_block.h"
#include "common/warning_counter.h"
#include "frame_block.h"
#include <algorithm>
#include <gnuradio/io_signature.h>
#include <gnuradio/softrs/encoder_bb.h>
#include <softrs/sync.h>

namespace gr::softrs
{

namespace
{

using byte_vector = std::vector<uint8_t>;

byte_vector bits_of_sync_word(const std::string &sync_word)
{
    byte_vector bits(SOFTRS_MAX_SYNC_BITS);
    size_t count = 0;
    if (!sync_word.empty())
        checked(softrs_sync_bits, sync_word.c_str(), bits.data(), &count);
    bits.resize(count);
    return bits;
}

/* The item that stands for each group of so many bits. */
template <class Item>
byte_vector items_for_bits(int bits, Item item)
{
    byte_vector items;
    for (unsigned group = 0; group >> bits == 0; group++)
        items.push_back(uint8_t(item(group)));
    return items;
}

} // namespace

template <class Symbol>
class encoder_bb_impl : public encoder_bb, public frame_block
{
public:
    /*! With no `items`, it gives symbols. */
    encoder_bb_impl(const code &rs, const std::string &frame_tag, byte_vector items,
                    byte_vector sync_word)
        : gr::block("softrs_encoder_bb", io_signature::make(1, 1, sizeof(Symbol)),
                    io_signature::make(1, 1, items.empty() ? sizeof(Symbol) : 1)),
          frame_block({rs.message_symbols()}, output_side(rs, items, sync_word), frame_tag),
          d_code(rs), d_side(output_side(rs, items, sync_word)), d_items(std::move(items)),
          d_sync_word(std::move(sync_word)), d_frame(size_t(rs.frame_symbols()))
    {
        if (!frame_tag.empty() && d_side.values % d_side.per_item)
            throw std::invalid_argument("frame_tag = \"" + frame_tag + "\" cannot mark frames of " +
                                        std::to_string(d_side.values) +
                                        " bits, which start inside an item of " +
                                        std::to_string(d_side.per_item) + "; use the output bits");
        const softrs_code_options &o = rs.options();
        for (int symbol = 0; symbol < 1 << o.m; symbol++)
            for (int turn = 0; turn < o.m; turn++)
                d_bits.push_back(symbol >> (o.lsb_first ? turn : o.m - 1 - turn) & 1);
    }

    void set_length_tag(const std::string &key) override { d_lengths.set(key); }

    bool start() override
    {
        d_grouped = d_left_over = 0;
        return frame_block::start();
    }

    bool stop() override
    {
        if (d_left_over)
            d_logger->warn("the last {:d} {:s} were not sent, as they do not fill a message of "
                           "{:d}; pad the input",
                           d_left_over, d_code.is_wide() ? "shorts" : "bytes",
                           d_code.message_symbols());
        return true;
    }

    void forecast(int noutput_items, gr_vector_int &required) override
    {
        frame_block::forecast(noutput_items, required);
        if (const int left = internals::items_left_at_end(*this); left > 0 && left < required[0])
            d_left_over = internals::was_cut_short(*this) ? 0 : left;
        required[0] = ends_inside_an_item() ? 0 : required[0];
    }

    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) override
    {
        if (!ends_inside_an_item())
            return frame_block::general_work(noutput_items, ninput_items, input_items,
                                             output_items);
        *static_cast<uint8_t *>(output_items[0]) =
            d_items[(d_group << (d_side.per_item - d_grouped)) % d_items.size()];
        d_grouped = 0;
        return 1;
    }

private:
    static frame_side output_side(const code &rs, const byte_vector &items,
                                  const byte_vector &sync_word)
    {
        if (items.empty())
            return {rs.frame_symbols()};
        return {int(sync_word.size()) + rs.frame_bits(), __builtin_ctzll(items.size())};
    }

    bool ends_inside_an_item() const
    {
        const int left = d_grouped ? internals::items_left_at_end(*this) : -1;
        return left >= 0 && left < d_code.message_symbols();
    }

    void encode(const Symbol *message)
    {
        const auto k = size_t(d_code.message_symbols());
        softrs_error error;
        if (symbol_calls<Symbol>::encode(d_code.get(), message, k, d_frame.data(), &error) ==
            SOFTRS_OK)
            return;
        d_oversized.add(*d_logger, std::string(error.message) + "; its high bits are dropped");
        std::vector<Symbol> masked(message, message + k);
        for (Symbol &symbol : masked)
            symbol &= Symbol((1 << d_code.options().m) - 1);
        symbol_calls<Symbol>::encode(d_code.get(), masked.data(), k, d_frame.data(), nullptr);
    }

    uint8_t *write_bits(const uint8_t *bits, size_t count, uint8_t *out)
    {
        if (d_items.size() == 2 && d_items[1] == 1)
            return std::copy_n(bits, count, out);
        for (size_t i = 0; i < count; i++) {
            d_group = d_group << 1 | bits[i];
            if (++d_grouped == d_side.per_item) {
                *out++ = d_items[d_group & (d_items.size() - 1)];
                d_grouped = 0;
            }
        }
        return out;
    }

    uint8_t *write_frame(uint8_t *out)
    {
        if (d_items.empty())
            return std::copy_n(reinterpret_cast<const uint8_t *>(d_frame.data()),
                               d_frame.size() * sizeof(Symbol), out);
        out = write_bits(d_sync_word.data(), d_sync_word.size(), out);
        const auto m = size_t(d_code.options().m);
        for (const Symbol symbol : d_frame)
            out = write_bits(&d_bits[symbol * m], m, out);
        return out;
    }

    int process(const gr_vector_const_void_star &in, gr_vector_void_star &out, int frames) override
    {
        const auto *message = static_cast<const Symbol *>(in[0]);
        auto *next = static_cast<uint8_t *>(out[0]);
        for (int i = 0; i < frames; i++, message += d_code.message_symbols()) {
            encode(message);
            next = write_frame(next);
        }
        return frames;
    }

    const code d_code;
    const frame_side d_side;
    const byte_vector d_items, d_sync_word;
    std::vector<Symbol> d_frame;
    byte_vector d_bits; // every symbol's, in the order sent
    size_t d_group = 0; // the latest bits, of which d_grouped wait to fill an item
    int d_grouped = 0;
    int d_left_over = 0; // input symbols, once it has ended
    warning_counter d_oversized;
};

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag,
                                  const constellation &points, const std::string &sync_word)
{
    return make_for_symbols<encoder_bb, encoder_bb_impl>(
        rs, frame_tag,
        items_for_bits(points.bits(), [&](unsigned bits) { return points.index_of(bits); }),
        bits_of_sync_word(sync_word));
}

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag,
                                  encoder_output output, const std::string &sync_word)
{
    if (output == encoder_output::symbols && !sync_word.empty())
        throw std::invalid_argument("sync_word = \"" + sync_word +
                                    "\" is bits, so it cannot go among symbols; use the output "
                                    "bits or packed, or a constellation");
    const byte_vector items = output == encoder_output::symbols
                                  ? byte_vector()
                                  : items_for_bits(output == encoder_output::bits ? 1 : 8,
                                                   [](unsigned bits) { return bits; });
    return make_for_symbols<encoder_bb, encoder_bb_impl>(rs, frame_tag, items,
                                                         bits_of_sync_word(sync_word));
}

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag,
                                  encoder_output output)
{
    return make(rs, frame_tag, output, "");
}

encoder_bb::sptr encoder_bb::make(const code &rs, const std::string &frame_tag)
{
    return make(rs, frame_tag, encoder_output::symbols);
}

} // namespace gr::softrs
