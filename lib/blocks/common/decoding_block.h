/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "live_options.h"

namespace gr::softrs
{

/*! A stream decoder, as a block downstream sees it. */
class decoding_block
{
public:
    virtual ~decoding_block() = default;
    virtual const live_options &options() const = 0;
};

} // namespace gr::softrs
