/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <pmt/pmt.h>
#include <stdexcept>
#include <string>
#include <vector>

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

/*! Signed ones too, as Tagged Stream to PDU makes them. */
inline bool holds_shorts(const pmt::pmt_t &vector)
{
    return pmt::is_u16vector(vector) || pmt::is_s16vector(vector);
}

inline pmt::pmt_t vector_of(const uint8_t *symbols, size_t count)
{
    return pmt::init_u8vector(count, symbols);
}

inline pmt::pmt_t vector_of(const uint16_t *symbols, size_t count)
{
    return pmt::init_u16vector(count, symbols);
}

/*! For the end of a complaint about a PDU's symbols, which may not be those that were meant. */
template <class Symbol>
std::string how_it_was_read(const pmt::pmt_t &pdu)
{
    return sizeof(Symbol) > 1 && pmt::is_u8vector(pmt::cdr(pdu))
               ? "; its bytes were read two to a symbol, the low one first"
               : "";
}

/*! Reads the symbols of PDUs, or throws. They last until the next call, and while the PDU does. */
template <class Symbol>
class pdu_symbols;

template <>
class pdu_symbols<uint8_t>
{
public:
    static const uint8_t *read(const pmt::pmt_t &pdu, size_t &count)
    {
        return bytes_of_pdu(pdu, count);
    }
};

/*! Bytes, which are all that a Socket PDU gives, are read as a file of shorts is. */
template <>
class pdu_symbols<uint16_t>
{
public:
    const uint16_t *read(const pmt::pmt_t &pdu, size_t &count)
    {
        require_pdu(pdu);
        const pmt::pmt_t vector = pmt::cdr(pdu);
        if (pmt::is_u8vector(vector))
            return paired(vector, count);
        if (!holds_shorts(vector))
            throw std::invalid_argument("a PDU that holds neither shorts nor bytes");
        const void *shorts = pmt::uniform_vector_elements(vector, count);
        count /= sizeof(uint16_t);
        return static_cast<const uint16_t *>(shorts);
    }

private:
    const uint16_t *paired(const pmt::pmt_t &vector, size_t &count)
    {
        const uint8_t *bytes = pmt::u8vector_elements(vector, count);
        if (count % 2)
            throw std::invalid_argument(
                "a PDU of " + std::to_string(count) +
                " bytes, which is an odd number; a symbol of over 8 bits is a short, or two bytes "
                "with the low one first");
        count /= 2;
        d_paired.resize(count);
        for (size_t i = 0; i < count; i++)
            d_paired[i] = uint16_t(bytes[2 * i] | bytes[2 * i + 1] << 8);
        return d_paired.data();
    }

    std::vector<uint16_t> d_paired;
};

} // namespace gr::softrs
