/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "symbol_calls.h"
#include <gnuradio/sptr_magic.h>

namespace gr::softrs
{

/*! Makes the block Impl<Symbol> that suits the code, which is its first argument. */
template <class Block, template <class> class Impl, class... Arguments>
std::shared_ptr<Block> make_for_symbols(const code &rs, const Arguments &...arguments)
{
    return with_symbol_type(rs, [&](auto symbol) -> std::shared_ptr<Block> {
        return gnuradio::make_block_sptr<Impl<decltype(symbol)>>(rs, arguments...);
    });
}

} // namespace gr::softrs
