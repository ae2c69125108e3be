/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

namespace gr::softrs
{

/*! What each symbol of a frame arrives as. A wide code refuses those of 2^m values. */
enum class soft_input {
    bits,            /*!< m soft bits */
    likelihoods,     /*!< 2^m likelihoods */
    log_likelihoods, /*!< their natural logarithms */
    powers,          /*!< the powers of 2^m tones */
    complex,         /*!< m complex BPSK symbols, whose real parts are the soft bits */
    llrs             /*!< m log-likelihood ratios that are true to scale */
};

} // namespace gr::softrs
