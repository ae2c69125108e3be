/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "core_calls.h"
#include <mutex>
#include <utility>

namespace gr::softrs
{

/*! Decoder options that one thread changes while another decodes, with neither waiting long. */
class live_options
{
public:
    live_options(code rs, decoder_options options)
        : d_code(std::move(rs)), d_options(std::move(options))
    {
        d_parameters.tau = std::exchange(d_options.tau, 0);
        d_parameters.L = std::exchange(d_options.L, 0);
        change([](decoder_options &, softrs_parameters &) {});
    }

    /*! Tries the edit on a spare decoder, so a refusal throws here and not in the scheduler. */
    template <class Edit>
    void change(Edit edit)
    {
        const std::lock_guard lock(d_mutex);
        decoder_options options = d_options;
        softrs_parameters parameters = d_parameters;
        edit(options, parameters);
        const decoder_handle spare = make_decoder(d_code, options);
        checked(softrs_decoder_set_parameters, spare.get(), &parameters);
        d_info = *softrs_decoder_describe(spare.get());
        d_options = options;
        d_parameters = parameters;
        d_version++;
    }

    void set_effort(const std::string &effort)
    {
        change([&](decoder_options &options, softrs_parameters &) { options.effort = effort; });
    }

    void set_parameters(const softrs_parameters &next)
    {
        change([&](decoder_options &, softrs_parameters &parameters) { parameters = next; });
    }

    void keep_good_words(bool keep)
    {
        const std::lock_guard lock(d_mutex);
        d_keep_good_words = keep;
        d_version++;
    }

    /*! Brings a decoder up to date, if its `version` is not. */
    void apply(softrs_decoder *decoder, uint64_t &version) const
    {
        const std::lock_guard lock(d_mutex);
        if (version != d_version) {
            const softrs_decoder_options own = to_core(d_options);
            softrs_decoder_configure(decoder, &own, nullptr);
            softrs_decoder_set_parameters(decoder, &d_parameters, nullptr);
            softrs_decoder_keep_good_words(decoder, d_keep_good_words);
            version = d_version;
        }
    }

    softrs_decoder_info info() const
    {
        const std::lock_guard lock(d_mutex);
        return d_info;
    }

    /*! It rises with every change, before any frame is decoded with it. */
    uint64_t version() const
    {
        const std::lock_guard lock(d_mutex);
        return d_version;
    }

private:
    mutable std::mutex d_mutex;
    const code d_code;
    decoder_options d_options; // without tau and L
    softrs_parameters d_parameters{};
    bool d_keep_good_words = false;
    softrs_decoder_info d_info{};
    uint64_t d_version = 0;
};

} // namespace gr::softrs
