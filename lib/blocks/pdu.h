/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <pmt/pmt.h>
#include <stdexcept>

namespace gr::softrs
{

/*! Throws unless the message is a dictionary paired with a uniform vector. */
inline void require_pdu(const pmt::pmt_t &message)
{
    bool valid = pmt::is_pair(message) && pmt::is_uniform_vector(pmt::cdr(message));
    pmt::pmt_t entries = valid ? pmt::car(message) : pmt::PMT_NIL;
    for (; valid && pmt::is_pair(entries); entries = pmt::cdr(entries))
        valid = pmt::is_pair(pmt::car(entries));
    if (!valid || !pmt::is_null(entries))
        throw std::invalid_argument(
            "a message that is no PDU; send a pair of a dictionary and a vector");
}

/*! Throws unless the message is a PDU of bytes. They live as long as it does. */
inline const uint8_t *bytes_of_pdu(const pmt::pmt_t &message, size_t &length)
{
    require_pdu(message);
    if (!pmt::is_u8vector(pmt::cdr(message)))
        throw std::invalid_argument("a PDU that does not hold bytes");
    return pmt::u8vector_elements(pmt::cdr(message), length);
}

} // namespace gr::softrs
