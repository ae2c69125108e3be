/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "counting_block.h"
#include "result_labels.h"
#include <algorithm>
#include <cstring>
#include <volk/volk.h>

namespace gr::softrs
{

counting_block::counting_block(const code &rs)
    : d_symbols(rs.message_symbols()), d_symbol_bits(rs.options().m),
      d_ok_key(result_labels::ok_key())
{
    // The relative rate stays 1: a sink with a lower one waits for ever on a last partial frame.
    set_tag_propagation_policy(TPP_DONT);
}

void counting_block::forecast(int, gr_vector_int &required)
{
    std::fill(required.begin(), required.end(), d_symbols);
}

int counting_block::frames_in(const gr_vector_int &items) const
{
    return *std::min_element(items.begin(), items.end()) / d_symbols;
}

void counting_block::select_input(int port, int frames)
{
    d_port = port;
    d_failed.assign(size_t(frames), false);
    get_tags_in_window(d_tags, unsigned(port), 0, uint64_t(frames) * uint64_t(d_symbols), d_ok_key);
    for (const gr::tag_t &tag : d_tags)
        if (pmt::is_false(tag.value))
            d_failed[(tag.offset - nitems_read(unsigned(port))) / uint64_t(d_symbols)] = true;
}

/* At full length the complement of a codeword is one too, so no decoder can see this. */
void counting_block::hint_at_polarity(bool complemented)
{
    constexpr int enough = 3;
    if (complemented && d_complemented < enough && ++d_complemented == enough)
        d_logger->warn("frames decode to the complement of what was sent: positive must mean 1, "
                       "so map bits with [-1, 1] and not [1, -1]");
}

void counting_block::count_frame(const gr_vector_const_void_star &inputs, int frame,
                                 error_counts &counts)
{
    const ptrdiff_t at = ptrdiff_t(frame) * d_symbols;
    const uint8_t *sent = static_cast<const uint8_t *>(inputs[0]) + at;
    const uint8_t *decoded = static_cast<const uint8_t *>(inputs[size_t(d_port)]) + at;
    const bool failed = d_failed[size_t(frame)];
    uint32_t wrong_bits = 0;
    if (std::memcmp(sent, decoded, size_t(d_symbols)) != 0)
        for (int i = 0; i < d_symbols; i++) {
            uint32_t count = 0;
            volk_32u_popcnt(&count, uint32_t(sent[i] ^ decoded[i]) & ((1U << d_symbol_bits) - 1));
            wrong_bits += count;
        }
    counts.frames++;
    counts.bits += uint64_t(d_symbols) * uint64_t(d_symbol_bits);
    counts.bit_errors += wrong_bits;
    counts.failures += failed;
    counts.undetected_errors += !failed && wrong_bits;
    hint_at_polarity(!failed && int(wrong_bits) == d_symbols * d_symbol_bits);
}

} // namespace gr::softrs
