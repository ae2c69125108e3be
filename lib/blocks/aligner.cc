/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "aligner.h"
#include <algorithm>
#include <cmath>

namespace gr::softrs
{

aligner::aligner(const code &rs, const values &soft)
    : d_code(rs), d_hard(make_decoder(rs, {"hard", ""})), d_soft(soft), d_negated(soft),
      d_frame(size_t(rs.frame_symbols())), d_frames(int(soft.size()) / rs.frame_bits() - 2)
{
    for (float &value : d_negated)
        value = -value;
}

int aligner::erased_symbols(const float *soft) const
{
    const int m = d_code.options().m;
    int erased = 0;
    for (int i = 0; i < d_code.frame_symbols(); i++, soft += m)
        erased += std::all_of(soft, soft + m, [](float value) { return value == 0; });
    return erased;
}

reading aligner::read(int delay, bool inverted)
{
    constexpr int hopeless = 8; // failures in a row from the start
    const int worst = (d_code.frame_symbols() - d_code.message_symbols()) / 2 + 1;
    reading result{delay, inverted, 0, 0, d_frames * worst};
    const float *soft = (inverted ? d_negated : d_soft).data() + delay;
    for (int i = 0; i < d_frames && (i < hopeless || result.decoded); i++) {
        soft += d_code.frame_bits();
        const softrs_result frame = softrs_decode(d_hard.get(), soft, d_frame.data());
        if (!frame.ok)
            continue;
        const int erased = erased_symbols(soft);
        result.decoded++;
        result.checked += erased == 0;
        result.cost -= worst - std::max(frame.corrected - erased, 0);
    }
    return result;
}

reading aligner::best(int step, int reach)
{
    reading found = read(0, false);
    for (int size = 0; size <= reach; size += step)
        for (const int delay : {size, -size})
            for (const bool inverted : {false, true}) {
                const reading next = read(delay, inverted);
                found = next.cost < found.cost ? next : found;
            }
    return found;
}

bool aligner::convinces(const reading &found) const
{
    constexpr double one_in_many_readings = 1e-6;
    const decoder_handle gmd = make_decoder(d_code, {"gmd", ""});
    const double noise_decodes = softrs_decoder_describe(gmd.get())->options.max_false_accept;
    double chance = 1;
    for (int i = 0; i < found.checked; i++)
        chance *= std::pow(noise_decodes, d_code.options().interleave) * (d_frames - i) / (i + 1);
    return chance <= one_in_many_readings;
}

} // namespace gr::softrs
