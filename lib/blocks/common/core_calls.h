/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>
#include <new>
#include <stdexcept>

namespace gr::softrs
{

/*! Calls a core function that ends in a softrs_error, and throws if it refuses. */
template <class Function, class... Arguments>
void checked(Function function, Arguments... arguments)
{
    softrs_error error;
    const softrs_status status = function(arguments..., &error);
    if (status == SOFTRS_NO_MEMORY)
        throw std::bad_alloc();
    if (status != SOFTRS_OK)
        throw std::invalid_argument(error.message);
}

/*! The same for one that creates an object, which `owner` then gets. */
template <class Owner, class Function, class... Arguments>
void create(Owner &owner, Function function, Arguments... arguments)
{
    typename Owner::pointer made = nullptr;
    checked(function, arguments..., &made);
    owner.reset(made);
}

/*! The result points into `options`. */
inline softrs_decoder_options to_core(const decoder_options &options)
{
    return {sizeof(softrs_decoder_options),
            options.algorithm.c_str(),
            options.effort.empty() ? nullptr : options.effort.c_str(),
            options.max_false_accept,
            options.tau,
            options.L,
            options.multiplicity_sum,
            options.conditions};
}

template <auto destroy>
struct destroyer {
    template <class Handle>
    void operator()(Handle *handle) const
    {
        destroy(handle);
    }
};

using decoder_handle = std::unique_ptr<softrs_decoder, destroyer<softrs_decoder_destroy>>;

inline decoder_handle make_decoder(const code &rs, const decoder_options &options)
{
    const softrs_decoder_options own = to_core(options);
    decoder_handle decoder;
    create(decoder, softrs_decoder_create, rs.get(), &own);
    return decoder;
}

} // namespace gr::softrs
