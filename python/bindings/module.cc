/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bindings.h"
#include "common/core_calls.h"

#include <cstdio>
#include <gnuradio/softrs/constellation.h>
#include <pybind11/complex.h>
#include <softrs/framing.h>

namespace gr::softrs
{
namespace
{

code make_code(int n, int k, maybe_int m, maybe_int poly, int fcr, maybe_int prim, bool dual_basis,
               maybe_int interleave, int punctured, bool zeros_after_message, bool lowest_first,
               bool extended, bool lsb_first, const std::vector<uint16_t> &points,
               const std::vector<uint16_t> &multipliers)
{
    if (points.size() != multipliers.size() || (!points.empty() && points.size() != size_t(n)))
        throw std::invalid_argument(std::to_string(points.size()) + " points and " +
                                    std::to_string(multipliers.size()) +
                                    " multipliers; give one of each for every symbol");
    return code({sizeof(softrs_code_options), n, k, or_default("m", m), or_default("poly", poly),
                 fcr, or_default("prim", prim), or_default("interleave", interleave), punctured,
                 dual_basis, zeros_after_message, lowest_first, extended, lsb_first, nullptr,
                 nullptr, points.empty() ? nullptr : points.data(),
                 points.empty() ? nullptr : multipliers.data()});
}

/* The arguments that make this code again. */
py::dict describe(const code &rs)
{
    using namespace py::literals;
    const softrs_code_options &o = rs.options();
    const auto list = [&](const uint8_t *bytes, const uint16_t *wide) {
        return bytes ? std::vector<uint16_t>(bytes, bytes + o.n)
                     : std::vector<uint16_t>(wide, wide ? wide + o.n : wide);
    };
    return py::dict("n"_a = o.n, "k"_a = o.k, "m"_a = o.m, "poly"_a = o.poly, "fcr"_a = o.fcr,
                    "prim"_a = o.prim, "dual_basis"_a = o.dual_basis, "interleave"_a = o.interleave,
                    "punctured"_a = o.punctured, "zeros_after_message"_a = o.zeros_after_message,
                    "lowest_first"_a = o.lowest_first, "extended"_a = o.extended,
                    "lsb_first"_a = o.lsb_first, "points"_a = list(o.points, o.points16),
                    "multipliers"_a = list(o.multipliers, o.multipliers16));
}

void bind_code(py::module_ &module)
{
    py::class_<code>(module, "Code")
        .def(py::init(&make_code), py::arg("n"), py::arg("k"), py::arg("m"), py::arg("poly"),
             py::arg("fcr"), py::arg("prim"), py::arg("dual_basis"), py::arg("interleave"),
             py::arg("punctured"), py::arg("zeros_after_message"), py::arg("lowest_first"),
             py::arg("extended"), py::arg("lsb_first"), py::arg("points"), py::arg("multipliers"));
    module.def("describe", &describe);
    module.def("usual_algorithm", &usual_algorithm);
    module.def("message_offset", [](const code &rs) { return softrs_message_offset(rs.get()); });
    module.def(
        "preset",
        [](const char *name, maybe_int n) { return code::preset(name, or_default("n", n)); },
        py::arg("name").none(false), py::arg("n"));
    module.def(
        "presets",
        [] {
            py::dict presets;
            for (size_t i = 0; softrs_preset_name(i); i++)
                presets[softrs_preset_name(i)] = softrs_preset_description(i);
            return presets;
        },
        "The presets' names and descriptions.");
}

void bind_constellation(py::module_ &module)
{
    py::class_<constellation>(module, "Constellation")
        .def(py::init<const std::vector<std::complex<float>> &, const std::vector<int> &>())
        .def_property_readonly("bits", &constellation::bits)
        .def_property_readonly("power", &constellation::power);
}

void bind_options(py::module_ &module)
{
    py::class_<decoder_options>(module, "DecoderOptions")
        .def(py::init(&options_from), py::arg("algorithm") = "auto", py::kw_only(),
             py::arg("effort") = py::none(), py::arg("max_false_accept") = py::none(),
             py::arg("tau") = py::none(), py::arg("L") = py::none(),
             py::arg("multiplicity_sum") = py::none(), py::arg("conditions") = py::none());
}

void bind_facts(py::module_ &module)
{
    module.def("version", &softrs_version);
    module.def(
        "simd",
        [] {
            softrs_error error;
            const char *name = softrs_simd(&error);
            return name ? name : throw std::invalid_argument(error.message);
        },
        "The kernels in use: portable, avx2, avx512 or neon.");
    module.def("stage_names", [] {
        std::vector<std::string> names;
        while (const char *name = softrs_stage_name(softrs_stage(names.size())))
            names.emplace_back(name);
        return names;
    });
    // Python has no way to change its exit status late but one that leaves files unflushed.
    module.def("fail_at_exit", [] {
        Py_AtExit([] {
            (void)std::fflush(nullptr);
            std::_Exit(EXIT_FAILURE);
        });
    });
}

} // namespace

} // namespace gr::softrs

PYBIND11_MODULE(_softrs, module)
{
    // These register the base classes.
    pybind11::module_::import("gnuradio.gr");
    pybind11::module_::import("gnuradio.fec");
    // What we refuse, as against a ValueError that a fault of ours draws from a library.
    pybind11::register_local_exception<std::invalid_argument>(module, "BadValueError",
                                                              PyExc_ValueError);
    gr::softrs::bind_facts(module);
    gr::softrs::bind_code(module);
    gr::softrs::bind_constellation(module);
    gr::softrs::bind_options(module);
    gr::softrs::bind_arrays(module);
    gr::softrs::bind_links(module);
    gr::softrs::bind_bursts(module);
    try {
        gr::softrs::bind_blocks(module);
    } catch (const std::runtime_error &unknown_base) {
        throw pybind11::import_error(
            std::string("gr-softrs and this GNU Radio were built with different versions or "
                        "settings of pybind11. Delete the build folder, and build with the "
                        "pybind11 and compiler that GNU Radio's own packages use (") +
            unknown_base.what() + ")");
    }
}
