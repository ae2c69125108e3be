/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "core_calls.h"
#include <gnuradio/softrs/radio_link.h>

namespace gr::softrs
{

radio_link::radio_link(const softrs_link_options &options)
{
    softrs_link *made = nullptr;
    checked(softrs_link_create, &options, &made);
    d_link.reset(made, softrs_link_destroy);
}

radio_link radio_link::named(const char *name)
{
    softrs_link_options options{};
    options.size = sizeof options;
    options.name = name;
    return radio_link(options);
}

} // namespace gr::softrs
