/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bindings.h"
#include "links/frame_finder.h"
#include "links/link_transmitter.h"
#include <algorithm>
#include <cmath>
#include <pybind11/numpy.h>

namespace gr::softrs
{

namespace
{

using namespace py::literals;

py::dict describe_link(const radio_link &link)
{
    const softrs_link_info &info = link.info();
    const softrs_link_options &o = info.options;
    py::dict settings;
    for (size_t i = 0; i < info.setting_count; i++)
        settings[info.settings[i].key] = info.settings[i].value;
    return py::dict("name"_a = o.name, "frame_size"_a = o.frame_size, "interleave"_a = o.interleave,
                    "parity"_a = o.parity, "baud"_a = o.baud, "basis"_a = o.basis,
                    "randomize"_a = o.randomize, "marker"_a = o.marker, "precoding"_a = o.precoding,
                    "convolutional"_a = o.convolutional, "puncturing"_a = o.puncturing,
                    "modulation"_a = o.modulation, "min_payload"_a = info.min_payload,
                    "max_payload"_a = info.max_payload,
                    "values_per_second"_a = info.values_per_second, "waveform"_a = info.waveform,
                    "_tones"_a = py::make_tuple(info.tones[0], info.tones[1]),
                    "_index"_a = info.indices[0], "_is_transport"_a = info.transport_stream,
                    "_is_manchester"_a = info.manchester, "_texts"_a = settings);
}

py::list link_keys()
{
    py::list keys;
    while (const softrs_link_key *key = softrs_link_key_at(keys.size()))
        keys.append(py::make_tuple(key->name, key->kind, key->choices, key->help, key->common));
    return keys;
}

py::array_t<uint8_t> to_array(const link_transmitter::bits &bits)
{
    return py::array_t<uint8_t>(py::array::ShapeContainer{bits.count}, bits.data);
}

const uint8_t *bytes_in(const std::string &text)
{
    return reinterpret_cast<const uint8_t *>(text.data());
}

/* Frames are found without the GIL, and wait here until take(), so that Ctrl-C loses none. */
class frame_collector
{
public:
    explicit frame_collector(std::unique_ptr<frame_finder> finder) : d_finder(std::move(finder)) {}

    void feed(const py::array_t<float, py::array::c_style> &soft)
    {
        run(soft.data(), size_t(soft.size()) / d_finder->width());
    }

    template <class Wide>
    void feed_wide(const py::array_t<Wide, py::array::c_style> &soft)
    {
        d_narrowed.resize(size_t(soft.size()));
        std::transform(soft.data(), soft.data() + soft.size(), d_narrowed.begin(),
                       [this](Wide value) { return narrowed(value); });
        run(d_narrowed.data(), d_narrowed.size());
    }

    void finish()
    {
        run(nullptr, 0);
        d_finder->finish();
        run(nullptr, 0);
    }

    /* A tuple for each frame, in the order of Frame's fields. Each word is two bytes. */
    py::list take()
    {
        py::list rows;
        const char *at = d_bytes.data();
        const auto next = [&](size_t count) {
            return py::bytes(std::exchange(at, at + count), count);
        };
        for (const auto &[frame, heard] : d_frames) {
            const py::bytes words = next(2 * size_t(frame.word_count));
            const py::bytes data = next(frame.length), coded = next(frame.coded_length);
            rows.append(py::make_tuple(
                frame.result.ok, data, frame.offset, softrs_stage_name(frame.result.stage),
                frame.result.corrected, frame.rotation, frame.swapped, frame.lag, frame.esn0_db,
                coded, words, frame.reason ? softrs_reason_name(frame.reason) : nullptr,
                heard ? py::cast(heard->time) : py::none(),
                heard ? py::cast(heard->frequency_offset) : py::none(),
                heard ? py::cast(heard->ebn0_db) : py::none()));
        }
        d_frames.clear();
        d_bytes.clear();
        return rows;
    }

    py::dict status()
    {
        py::dict facts;
        if (const softrs_sample_status *const status = d_finder->status()) {
            each_number(*status, [&](const char *key, double value) { facts[key] = value; });
            facts["has_signal"] = status->has_signal;
        }
        return facts;
    }

    /* For a thread that signals do not reach: what it is feeding raises KeyboardInterrupt. */
    void interrupt() { d_interrupted = true; }

    frame_finder &finder() { return *d_finder; }

private:
    /*
     * A stream beyond the range of a float is scaled by a power of two. That changes when a few
     * values in a row leave the range, so it depends neither on one outlier nor on how the input is
     * cut.
     */
    template <class Wide>
    float narrowed(Wide value)
    {
        constexpr int headroom = 60; // the exponent, up or down, of a rescaled value
        const auto fits = [](Wide x) { return std::abs(x) > 0x1p-120 && std::abs(x) < 0x1p120; };
        const Wide scaled = d_exponent ? std::ldexp(value, -d_exponent) : value;
        if (value == 0 || !std::isfinite(value))
            return float(scaled);
        d_misfits = fits(scaled) ? 0 : std::min(d_misfits + 1, misfits_to_rescale);
        if (d_misfits < misfits_to_rescale)
            return float(std::clamp<Wide>(scaled, -0x1p120, 0x1p120));
        d_exponent =
            fits(value) ? 0 : std::ilogb(value) + (std::abs(value) < 1 ? headroom : -headroom);
        return float(std::ldexp(value, -d_exponent));
    }

    void run(const float *soft, size_t count)
    {
        const auto has_signal = [this] {
            const py::gil_scoped_acquire locked;
            return is_interrupted(d_interrupted);
        };
        for (size_t done = 0; done < count || d_finder->busy();) {
            {
                const py::gil_scoped_release unlocked;
                done += d_finder->feed(
                    soft + done * d_finder->width(), count - done,
                    [this](const softrs_frame &frame) { keep(frame); }, has_signal);
            }
            if (PyErr_Occurred() || has_signal())
                throw py::error_already_set();
        }
    }

    void keep(const softrs_frame &frame)
    {
        for (int i = 0; i < frame.word_count; i++) {
            d_bytes.push_back(char(frame.words[i].stage));
            d_bytes.push_back(char(frame.words[i].corrected));
        }
        d_bytes.append(reinterpret_cast<const char *>(frame.data), frame.length);
        d_bytes.append(reinterpret_cast<const char *>(frame.coded), frame.coded_length);
        const softrs_sample_frame *const heard = d_finder->reception();
        d_frames.emplace_back(frame, heard ? std::optional(*heard) : std::nullopt);
    }

    static constexpr int misfits_to_rescale = 8; // values in a row that leave the range
    int d_misfits = misfits_to_rescale;          // the first value sets the scale
    const std::unique_ptr<frame_finder> d_finder;
    // Their pointers are stale: the contents are in d_bytes.
    std::vector<std::pair<softrs_frame, std::optional<softrs_sample_frame>>> d_frames;
    std::string d_bytes;
    std::vector<float> d_narrowed;
    int d_exponent = 0;
    bool d_interrupted = false; // under the GIL
};

/* The soft values of the most sensitive branch. */
py::array_t<float> demodulate(const radio_link &link, const sample_format &format,
                              const decoder_options &options,
                              const py::array_t<float, py::array::c_style> &samples)
{
    std::vector<float> soft;
    frame_collector receiver(
        frame_finder::make(link, format, options, 1, 0, [&](const float *values, size_t count) {
            soft.insert(soft.end(), values, values + count);
        }));
    receiver.feed(samples);
    receiver.finish();
    return py::array_t<float>(py::array::ShapeContainer{soft.size()}, soft.data());
}

void bind_link(py::module_ &module)
{
    py::class_<radio_link>(module, "Link").def(py::init(&radio_link::from_settings));
    module.def("link_keys", &link_keys);
    module.def("describe_link", &describe_link);
    module.def("link_rate", [](const radio_link &link, size_t length) {
        return softrs_link_rate(link.get(), length);
    });
    module.def(
        "links",
        [] {
            py::dict links;
            for (size_t i = 0; softrs_link_name(i); i++)
                links[softrs_link_name(i)] = softrs_link_description(i);
            return links;
        },
        "The links' names and descriptions.");
}

void bind_sending(py::module_ &module)
{
    py::class_<link_transmitter>(module, "Transmitter")
        .def(py::init<radio_link>())
        .def("send",
             [](link_transmitter &self, const py::bytes &payload) {
                 const std::string bytes = payload;
                 return to_array(self.send(bytes_in(bytes), bytes.size()));
             })
        .def("finish", [](link_transmitter &self) { return to_array(self.finish()); });
}

void bind_receiving(py::module_ &module)
{
    py::class_<sample_format>(module, "SampleFormat")
        .def(py::init<double, std::string, double, std::string, std::array<double, 2>>());
    module.def("demodulate", &demodulate);
    py::class_<frame_collector>(module, "FrameFinder")
        .def(py::init([](const radio_link &link, const decoder_options &options, int threads,
                         double max_load) {
            return std::make_unique<frame_collector>(
                frame_finder::make(link, options, threads, max_load));
        }))
        .def(py::init([](const radio_link &link, const sample_format &format,
                         const decoder_options &options, int threads, double max_load) {
            return std::make_unique<frame_collector>(
                frame_finder::make(link, format, options, threads, max_load));
        }))
        .def("feed", &frame_collector::feed)
        .def("feed", &frame_collector::feed_wide<double>)
        .def("feed", &frame_collector::feed_wide<long double>)
        .def("finish", &frame_collector::finish)
        .def("interrupt", &frame_collector::interrupt)
        .def("take", &frame_collector::take)
        .def("tune", [](frame_collector &self, double frequency,
                        double search_range) { self.finder().tune(frequency, search_range); })
        .def("status", &frame_collector::status)
        .def("hint", [](frame_collector &self) { return self.finder().hint(); });
}

} // namespace

void bind_links(py::module_ &module)
{
    bind_link(module);
    bind_sending(module);
    bind_receiving(module);
}

} // namespace gr::softrs
