/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The core's functions that have a twin for wide codes, chosen by the type of the symbols. */
#pragma once

#include <gnuradio/softrs/code.h>
#include <softrs/sync.h>
#include <softrs/trace.h>

namespace gr::softrs
{

template <class Symbol>
struct symbol_calls;

template <>
struct symbol_calls<uint8_t> {
    static constexpr auto encode = softrs_encode;
    static constexpr auto reliability = softrs_reliability;
    static constexpr auto decode = softrs_decode;
    static constexpr auto decode_llrs = softrs_decode_llrs;
    static constexpr auto decode_symbols = softrs_decode_symbols;
    static constexpr auto list = softrs_list;
    static constexpr auto trace_create = softrs_trace_create;
    static constexpr auto find_shift = softrs_find_shift;
};

template <>
struct symbol_calls<uint16_t> {
    static constexpr auto encode = softrs_encode16;
    static constexpr auto reliability = softrs_reliability16;
    static constexpr auto decode = softrs_decode16;
    static constexpr auto decode_llrs = softrs_decode_llrs16;
    static constexpr auto decode_symbols = softrs_decode_symbols16;
    static constexpr auto list = softrs_list16;
    static constexpr auto trace_create = softrs_trace_create16;
    static constexpr auto find_shift = softrs_find_shift16;
};

/*! Calls `function` with a zero of the type of the code's symbols. */
template <class Function>
auto with_symbol_type(const code &rs, Function function)
{
    return rs.is_wide() ? function(uint16_t{}) : function(uint8_t{});
}

} // namespace gr::softrs
