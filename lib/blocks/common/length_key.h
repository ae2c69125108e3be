/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <algorithm>
#include <array>
#include <cctype>
#include <gnuradio/tags.h>
#include <mutex>
#include <string>

namespace gr::softrs
{

/*! Which tags hold the length of a packet. Nothing in GNU Radio marks them but their key. */
class length_key
{
public:
    void set(const std::string &key)
    {
        const std::lock_guard lock(d_mutex);
        d_key = key;
    }

    /*!
     * If no key is set, two signs are needed: a usual name is one, and the caller counts its own,
     * such as a value that fits its frames.
     */
    bool holds_length(const gr::tag_t &tag, int other_signs) const
    {
        if (!pmt::is_integer(tag.value) || pmt::to_long(tag.value) <= 0 || !pmt::is_symbol(tag.key))
            return false;
        const std::string key = pmt::symbol_to_string(tag.key);
        const std::lock_guard lock(d_mutex);
        return d_key.empty() ? int(is_usual(key)) + other_signs >= 2 : key == d_key;
    }

private:
    /* As packet_len, tx_pkt_len, frameLength or len; not as fft_len. */
    static bool is_usual(std::string key)
    {
        std::transform(key.begin(), key.end(), key.begin(),
                       [](unsigned char letter) { return std::tolower(letter); });
        const std::array packets{"packet", "pkt", "frame", "burst", "pdu", "payload"};
        const size_t length = key.find("len");
        return length == 0 || (length != std::string::npos &&
                               std::any_of(packets.begin(), packets.end(), [&](const char *word) {
                                   return key.find(word) < length;
                               }));
    }

    mutable std::mutex d_mutex;
    std::string d_key;
};

} // namespace gr::softrs
