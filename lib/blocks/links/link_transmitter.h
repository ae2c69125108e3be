/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/core_calls.h"
#include <gnuradio/softrs/radio_link.h>

namespace gr::softrs
{

/*! Owns a core transmitter. The bits that it gives are good until its next call. */
class link_transmitter
{
public:
    struct bits {
        const uint8_t *data = nullptr;
        size_t count = 0;
    };

    explicit link_transmitter(radio_link link) : d_link(std::move(link))
    {
        create(d_transmitter, softrs_transmitter_create, d_link.get());
    }

    bits send(const uint8_t *payload, size_t length)
    {
        bits frame;
        checked(softrs_transmit, d_transmitter.get(), payload, length, &frame.data, &frame.count);
        return frame;
    }

    bits finish()
    {
        bits rest;
        softrs_transmitter_finish(d_transmitter.get(), &rest.data, &rest.count);
        return rest;
    }

private:
    const radio_link d_link;
    std::unique_ptr<softrs_transmitter, destroyer<softrs_transmitter_destroy>> d_transmitter;
};

} // namespace gr::softrs
