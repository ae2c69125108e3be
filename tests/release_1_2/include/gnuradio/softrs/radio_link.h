/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <memory>
#include <softrs/link.h>

namespace gr::softrs
{

/*! An immutable link: all that lies between payloads and channel bits. Bad options throw. */
class SOFTRS_API radio_link
{
public:
    explicit radio_link(const softrs_link_options &options);

    /*! A link from softrs_link_name(), as it stands in the table. */
    static radio_link named(const char *name);

    const softrs_link_info &info() const { return *softrs_link_describe(get()); }
    const softrs_link *get() const { return d_link.get(); }

private:
    std::shared_ptr<const softrs_link> d_link;
};

} // namespace gr::softrs
