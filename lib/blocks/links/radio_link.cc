/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"
#include <gnuradio/softrs/radio_link.h>

namespace gr::softrs
{

radio_link::radio_link(const softrs_link_options &options)
{
    softrs_link *made = nullptr;
    checked(softrs_link_create, &options, &made);
    d_link.reset(made, softrs_link_destroy);
}

radio_link::radio_link(const code &rs, softrs_framing framing)
{
    softrs_link *made = nullptr;
    checked(softrs_framing_link, rs.get(), framing, &made);
    d_link.reset(made, softrs_link_destroy);
}

radio_link radio_link::from_settings(const settings &given)
{
    std::vector<softrs_setting> own;
    for (const auto &[key, value] : given)
        own.push_back({key.c_str(), value.empty() ? nullptr : value.c_str()});
    softrs_link *made = nullptr;
    checked(softrs_link_from_settings, own.data(), own.size(), &made);
    radio_link link;
    link.d_link.reset(made, softrs_link_destroy);
    return link;
}

radio_link radio_link::named(const char *name)
{
    softrs_link_options options{};
    options.size = sizeof options;
    options.name = name;
    return radio_link(options);
}

} // namespace gr::softrs
