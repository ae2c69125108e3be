/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "common/core_calls.h"

namespace gr::softrs
{

code::code(const softrs_code_options &options)
{
    softrs_code *made = nullptr;
    checked(softrs_code_create, &options, &made);
    d_code.reset(made, softrs_code_destroy);
}

code code::preset(const char *name, int n)
{
    softrs_code_options options{};
    options.size = sizeof options;
    checked(softrs_preset, name, n, &options);
    return code(options);
}

code code::interleaved(int depth) const
{
    softrs_code_options changed = options();
    changed.interleave = depth;
    return code(changed);
}

} // namespace gr::softrs
