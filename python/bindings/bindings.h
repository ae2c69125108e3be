/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include <gnuradio/softrs/code.h>
#include <gnuradio/softrs/decoder_options.h>
#include <optional>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <utility>

namespace gr::softrs
{

namespace py = pybind11;

void bind_arrays(py::module_ &module);
void bind_blocks(py::module_ &module);
void bind_bursts(py::module_ &module);
void bind_links(py::module_ &module);

inline std::string usual_algorithm(const code &rs)
{
    return rs.options().n > SOFTRS_MAX_SEARCHED ? "hard" : "auto";
}

/*! Python asks for a default with None. The core asks with zero, so a zero given is refused. */
template <class Number>
Number or_default(const char *name, const std::optional<Number> &value)
{
    if (value && *value == 0)
        throw std::invalid_argument(std::string(name) +
                                    " = 0 is too small; leave it out for the default");
    return value.value_or(0);
}

/*! Whether to stop, for a signal or because another thread has asked. It then sets the error. */
inline bool is_interrupted(bool asked)
{
    if (asked)
        PyErr_SetNone(PyExc_KeyboardInterrupt);
    return asked || PyErr_CheckSignals() != 0;
}

using maybe_int = std::optional<int>;
using maybe_real = std::optional<double>;
using maybe_text = std::optional<std::string>;

inline decoder_options options_from(const std::string &algorithm, const maybe_text &effort,
                                    maybe_real max_false_accept, maybe_int tau, maybe_int L,
                                    maybe_int multiplicity_sum, maybe_int conditions)
{
    if (conditions && algorithm != "graded")
        throw std::invalid_argument(
            "algorithm \"" + algorithm +
            "\" has no option conditions, which is for graded; leave it out");
    return {algorithm,
            effort.value_or(""),
            or_default("max_false_accept", max_false_accept),
            or_default("tau", tau),
            or_default("L", L),
            or_default("multiplicity_sum", multiplicity_sum),
            or_default("conditions", conditions)};
}

/*!
 * Calls make(options), and gives what that made tau_L, s and ell, if there are any. Then tau and L
 * come with them, as they can depend on those to be allowed.
 */
template <class Make>
auto with_parameters(decoder_options options, maybe_int tau_L, maybe_int s, maybe_int ell,
                     Make make)
{
    if (!tau_L && !s && !ell)
        return make(options);
    const softrs_parameters all{std::exchange(options.tau, 0), std::exchange(options.L, 0),
                                or_default("tau_L", tau_L), or_default("s", s),
                                or_default("ell", ell)};
    auto made = make(options);
    made->set_parameters(all);
    return made;
}

inline py::dict described(const softrs_decoder_info &i)
{
    using namespace py::literals;
    return py::dict("algorithm"_a = i.options.algorithm, "effort"_a = i.options.effort,
                    "max_false_accept"_a = i.options.max_false_accept, "tau"_a = i.options.tau,
                    "L"_a = i.options.L, "multiplicity_sum"_a = i.options.multiplicity_sum,
                    "tau_L"_a = i.tau_L, "s"_a = i.s, "ell"_a = i.ell,
                    "conditions"_a = i.conditions, "bytes"_a = i.bytes);
}

/*! Defines the constructor (code, algorithm, *, options, extras) as make(code, options, extras). */
template <class... Extras, class Class, class Make, class... Names>
void def_decoder_init(Class &bound, Make make, const Names &...names)
{
    bound.def(py::init([make](const code &rs, const maybe_text &algorithm, const maybe_text &effort,
                              maybe_real max_false_accept, maybe_int tau, maybe_int L,
                              maybe_int multiplicity_sum, maybe_int conditions, Extras... extras) {
                  return make(rs,
                              options_from(algorithm ? *algorithm : usual_algorithm(rs), effort,
                                           max_false_accept, tau, L, multiplicity_sum, conditions),
                              extras...);
              }),
              py::arg("code"), py::arg("algorithm") = py::none(), py::kw_only(),
              py::arg("effort") = py::none(), py::arg("max_false_accept") = py::none(),
              py::arg("tau") = py::none(), py::arg("L") = py::none(),
              py::arg("multiplicity_sum") = py::none(), py::arg("conditions") = py::none(),
              names...);
}

} // namespace gr::softrs
