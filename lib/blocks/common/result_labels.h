/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "pdu.h"
#include <softrs/softrs.h>
#include <vector>

namespace gr::softrs
{

/*! The keys rs_ok, rs_errors and rs_stage with their values, for tags and metadata alike. */
class result_labels
{
public:
    result_labels()
    {
        for (int stage = 0; const char *name = softrs_stage_name(softrs_stage(stage)); stage++)
            d_stages.push_back(pmt::intern(name));
        for (int count = 0; count <= 256; count++)
            d_counts.push_back(pmt::from_long(count));
    }

    static pmt::pmt_t ok_key() { return pmt::intern("rs_ok"); }

    template <class Add>
    void each(const softrs_result &result, Add add) const
    {
        add(d_ok, result.ok ? d_true : d_false);
        add(d_errors, errors_of(result));
        add(d_stage, d_stages[result.stage]);
    }

    /*! rs_word_errors, where -1 is a failure, and rs_word_stages: an entry for each codeword. */
    template <class Add>
    void each_of_words(const softrs_result *words, size_t count, Add add) const
    {
        const pmt::pmt_t errors = pmt::make_vector(count, d_minus_one);
        const pmt::pmt_t stages = pmt::make_vector(count, pmt::PMT_NIL);
        for (size_t i = 0; i < count; i++) {
            if (words[i].ok)
                pmt::vector_set(errors, i, errors_of(words[i]));
            pmt::vector_set(stages, i, d_stages[words[i].stage]);
        }
        add(d_word_errors, errors);
        add(d_word_stages, stages);
    }

    template <class Symbol>
    pmt::pmt_t pdu(pmt::pmt_t metadata, const softrs_result &result, const Symbol *symbols,
                   size_t count) const
    {
        each(result, [&](const pmt::pmt_t &key, const pmt::pmt_t &value) {
            metadata = pmt::dict_add(metadata, key, value);
        });
        return pmt::cons(metadata, vector_of(symbols, count));
    }

private:
    pmt::pmt_t errors_of(const softrs_result &result) const
    {
        const auto count = size_t(result.corrected);
        return count < d_counts.size() ? d_counts[count] : pmt::from_long(result.corrected);
    }

    const pmt::pmt_t d_ok = ok_key(), d_errors = pmt::intern("rs_errors"),
                     d_stage = pmt::intern("rs_stage"),
                     d_word_errors = pmt::intern("rs_word_errors"),
                     d_word_stages = pmt::intern("rs_word_stages");
    const pmt::pmt_t d_minus_one = pmt::from_long(-1);
    const pmt::pmt_t d_true = pmt::from_bool(true), d_false = pmt::from_bool(false);
    std::vector<pmt::pmt_t> d_stages, d_counts;
};

} // namespace gr::softrs
