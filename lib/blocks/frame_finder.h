/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "core_calls.h"
#include "time_slice.h"
#include <softrs/framing.h>

namespace gr::softrs
{

/*! Owns a core deframer, and feeds it. */
class frame_finder
{
public:
    frame_finder(code rs, softrs_framing framing, const decoder_options &options)
        : d_code(std::move(rs))
    {
        const softrs_decoder_options own = to_core(options);
        softrs_deframer *made = nullptr;
        checked(softrs_deframer_create, d_code.get(), framing, &own, &made);
        d_deframer.reset(made);
    }

    softrs_deframer *get() const { return d_deframer.get(); }

    /*! Hands each frame to `found`. Returns the bits taken: all, or some if a time slice ends. */
    template <class Found>
    size_t feed(const float *soft, size_t count, Found found)
    {
        const time_slice slice;
        size_t taken = 0;
        softrs_deframed frame;
        do {
            taken += softrs_deframe(get(), soft + taken, count - taken, &frame);
            if (frame.message)
                found(frame);
        } while (taken < count ? taken == 0 || !slice.over() : frame.message != nullptr);
        return taken;
    }

private:
    const code d_code;
    std::unique_ptr<softrs_deframer, destroyer<softrs_deframer_destroy>> d_deframer;
};

} // namespace gr::softrs
