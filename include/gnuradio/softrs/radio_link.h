/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/code.h>
#include <memory>
#include <softrs/framing.h>
#include <string>
#include <utility>
#include <vector>

namespace gr::softrs
{

/*! An immutable link: all that lies between payloads and channel bits. Bad options throw. */
class SOFTRS_API radio_link
{
public:
    explicit radio_link(const softrs_link_options &options);
    radio_link(const code &rs, softrs_framing framing);

    /*! From keys and values, as softrs_link_from_settings(). An empty value leaves its key out. */
    using settings = std::vector<std::pair<std::string, std::string>>;
    static radio_link from_settings(const settings &given);

    /*! A link from softrs_link_name(), as it stands in the table. */
    static radio_link named(const char *name);

    const softrs_link_info &info() const { return *softrs_link_describe(get()); }
    const softrs_link *get() const { return d_link.get(); }

private:
    radio_link() = default;

    std::shared_ptr<const softrs_link> d_link;
};

} // namespace gr::softrs
