/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bindings.h"
#include "links/link_modulator.h"
#include <pybind11/numpy.h>

namespace gr::softrs
{

namespace
{

burst_format make_format(double sample_rate, const std::string &output, double frequency,
                         int preamble, int tail, int ramp, int gap, maybe_real deviation,
                         maybe_real bt, maybe_real rolloff, double amplitude)
{
    return {sample_rate,
            output,
            frequency,
            preamble,
            tail,
            ramp,
            gap,
            or_default("deviation", deviation),
            or_default("bt", bt),
            or_default("rolloff", rolloff),
            amplitude};
}

/* Gives how many bits it took, how many samples it wrote, and whether the burst has more. */
py::tuple write(link_modulator &self, const py::array_t<uint8_t, py::array::c_style> &given,
                bool last, py::array_t<float, py::array::c_style> &samples)
{
    const auto count = size_t(given.size()), room = size_t(samples.size()) / self.width();
    link_transmitter::bits bits{given.data(), count};
    float *const out = samples.mutable_data();
    size_t made = 0;
    {
        const py::gil_scoped_release unlocked;
        made = self.write(bits, last, out, room);
    }
    return py::make_tuple(count - bits.count, made, bits.count || self.busy());
}

} // namespace

void bind_bursts(py::module_ &module)
{
    using namespace py::literals;
    py::class_<burst_format>(module, "BurstFormat")
        .def(py::init(&make_format), "sample_rate"_a, "output"_a, "frequency"_a, "preamble"_a,
             "tail"_a, "ramp"_a, "gap"_a, "deviation"_a, "bt"_a, "rolloff"_a, "amplitude"_a);
    py::class_<link_modulator>(module, "Modulator")
        .def(py::init<const radio_link &, const burst_format &>())
        .def("write", &write, "bits"_a, "last"_a, "samples"_a.noconvert())
        .def_property_readonly("bandwidth",
                               [](const link_modulator &self) { return self.info().bandwidth; })
        .def_property_readonly(
            "deviation", [](const link_modulator &self) { return self.info().options.deviation; })
        .def_property_readonly("power",
                               [](const link_modulator &self) { return self.info().power; });
}

} // namespace gr::softrs
