/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bindings.h"
#include "counting/link_probe.h"
#include "counting/point_counter.h"
#include <gnuradio/softrs/deframer.h>
#include <gnuradio/softrs/dvbt_decoder.h>
#include <gnuradio/softrs/encoder_bb.h>
#include <gnuradio/softrs/encoder_pdu.h>
#include <gnuradio/softrs/error_counter.h>
#include <gnuradio/softrs/error_counter_pdu.h>
#include <gnuradio/softrs/fecapi.h>
#include <gnuradio/softrs/frame_sync.h>
#include <gnuradio/softrs/framer.h>
#include <gnuradio/softrs/receiver.h>
#include <gnuradio/softrs/reduced_list_decoder.h>
#include <gnuradio/softrs/soft_decoder_fb.h>
#include <gnuradio/softrs/soft_decoder_pdu.h>
#include <gnuradio/softrs/soft_demapper.h>
#include <gnuradio/softrs/soft_to_reliability.h>
#include <gnuradio/softrs/transmitter.h>
#include <variant>

namespace gr::softrs
{

namespace
{

using namespace py::literals;

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <class Block>
using sync_block_class =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

code at_depth(const code &rs, maybe_int interleave)
{
    return interleave ? rs.interleaved(or_default("interleave", interleave)) : rs;
}

py::arg_v unset(const char *name)
{
    return py::arg(name) = py::none();
}

py::arg_v empty(const char *name)
{
    return py::arg(name) = "";
}

template <class Block>
Block with_length_tag(const std::string &key, Block block)
{
    block->set_length_tag(key);
    return block;
}

/* Binds a setter of a number for which None asks for the default. */
template <class Block>
auto defaulting(const char *name, void (Block::*set)(double))
{
    return [=](Block &self, maybe_real value) { (self.*set)(or_default(name, value)); };
}

/* Python knows the forms in which users give one. */
constellation constellation_from(const py::object &given, bool symbol_map)
{
    return py::module_::import("gnuradio.softrs._constellation")
        .attr("as_constellation")(given, symbol_map)
        .cast<constellation>();
}

/* The enumerator whose place in `names` has the given name. */
template <class Enum>
Enum called(const char *option, const std::string &name, const std::vector<std::string> &names)
{
    std::string known;
    for (size_t i = 0; i < names.size(); i++) {
        if (names[i] == name)
            return Enum(i);
        known += (i == 0 ? "" : i + 1 < names.size() ? ", " : " or ") + names[i];
    }
    throw std::invalid_argument(option + (" = \"" + name) + "\" is unknown; use " + known);
}

/*
 * What a port carries: the constellation if there is one, and else one of `names`, by default the
 * first. With a constellation, the option is left out or is among `with_points`, of which the first
 * needs one.
 */
template <class Enum>
std::variant<Enum, constellation>
port_kind(const char *option, const maybe_text &name, const py::object &points, bool symbol_map,
          const std::vector<std::string> &names, const std::vector<std::string> &with_points)
{
    const std::string given = option + (" = \"" + name.value_or("")) + "\"";
    if (points.is_none() && name == with_points[0])
        throw std::invalid_argument(given + " needs a constellation");
    if (points.is_none())
        return called<Enum>(option, name.value_or(names[0]), names);
    if (name && std::find(with_points.begin(), with_points.end(), *name) == with_points.end())
        throw std::invalid_argument(given +
                                    " cannot go with a constellation; leave one of them out");
    return constellation_from(points, symbol_map);
}

auto input_kind(const maybe_text &name, const py::object &points, bool symbol_map)
{
    return port_kind<soft_input>(
        "input", name, points, symbol_map,
        {"bits", "likelihoods", "log_likelihoods", "powers", "complex", "llrs"},
        {"points", "complex"});
}

void bind_sending_and_demapping(py::module_ &module)
{
    block_class<encoder_bb>(module, "encoder_bb",
                            "Encodes k symbols into n, their bits, or a constellation's indices.")
        .def(py::init([](const code &rs, maybe_int interleave, const std::string &frame_tag,
                         const maybe_text &output, const py::object &points, bool symbol_map,
                         const maybe_text &sync_word, const std::string &length_tag) {
                 const auto make = [&](const auto &kind) {
                     return encoder_bb::make(at_depth(rs, interleave), frame_tag, kind,
                                             sync_word.value_or(""));
                 };
                 const auto port =
                     port_kind<encoder_output>("output", output, points, symbol_map,
                                               {"symbols", "bits", "packed"}, {"indices"});
                 return with_length_tag(length_tag, std::visit(make, port));
             }),
             "code"_a, py::kw_only(), unset("interleave"), empty("frame_tag"), unset("output"),
             unset("constellation"), "symbol_map"_a = true, unset("sync_word"),
             empty("length_tag"));

    block_class<soft_demapper>(module, "soft_demapper",
                               "Turns complex points into an LLR for each bit. The optional second "
                               "input has their channel gains.")
        .def(py::init([](const py::object &points, maybe_real noise, bool symbol_map,
                         const std::string &length_tag) {
                 return with_length_tag(length_tag,
                                        soft_demapper::make(constellation_from(points, symbol_map),
                                                            or_default("noise", noise)));
             }),
             "constellation"_a, unset("noise"), py::kw_only(), "symbol_map"_a = true,
             empty("length_tag"))
        .def("set_noise", defaulting("noise", &soft_demapper::set_noise), "noise"_a);

    block_class<frame_sync>(module, "frame_sync",
                            "Gives the soft bits of the frame after each sync word, upright.")
        .def(py::init([](const code &rs, const std::string &sync_word, maybe_int interleave,
                         const std::string &length_tag) {
                 return with_length_tag(length_tag,
                                        frame_sync::make(at_depth(rs, interleave), sync_word));
             }),
             "code"_a, "sync_word"_a, py::kw_only(), unset("interleave"), empty("length_tag"))
        .def("frames", &frame_sync::frames);
}

void bind_stream_decoders(py::module_ &module)
{
    block_class<soft_to_reliability>(module, "soft_to_reliability",
                                     "Turns n * m soft bits into n symbols and n reliabilities.")
        .def(py::init([](const code &rs, maybe_real sigma, maybe_int interleave,
                         const std::string &frame_tag, const maybe_text &input,
                         const py::object &points, bool symbol_map, const std::string &length_tag) {
                 const auto make = [&](const auto &kind) {
                     return soft_to_reliability::make(at_depth(rs, interleave),
                                                      or_default("sigma", sigma), frame_tag, kind);
                 };
                 return with_length_tag(length_tag,
                                        std::visit(make, input_kind(input, points, symbol_map)));
             }),
             "code"_a, unset("sigma"), py::kw_only(), unset("interleave"), empty("frame_tag"),
             unset("input"), unset("constellation"), "symbol_map"_a = true, empty("length_tag"))
        .def("set_sigma", defaulting("sigma", &soft_to_reliability::set_sigma), "sigma"_a);

    using list_decoder = reduced_list_decoder;
    block_class<list_decoder>(module, "reduced_list_decoder",
                              "Decodes n symbols and n reliabilities into k symbols.")
        .def(py::init([](const code &rs, maybe_int tau, maybe_int L, const std::string &algorithm,
                         const maybe_text &effort, maybe_real max_false_accept,
                         maybe_int multiplicity_sum, maybe_int conditions, maybe_int interleave,
                         const std::string &frame_tag, bool keep, const std::string &length_tag,
                         maybe_int tau_L, maybe_int s, maybe_int ell) {
                 const auto block = with_parameters(
                     options_from(algorithm, effort, max_false_accept, tau, L, multiplicity_sum,
                                  conditions),
                     tau_L, s, ell, [&](const decoder_options &first) {
                         return list_decoder::make(at_depth(rs, interleave), first, frame_tag);
                     });
                 block->set_keep_good_words(keep);
                 return with_length_tag(length_tag, block);
             }),
             "code"_a, unset("tau"), unset("L"), py::kw_only(), "algorithm"_a = "reduced",
             unset("effort"), unset("max_false_accept"), unset("multiplicity_sum"),
             unset("conditions"), unset("interleave"), empty("frame_tag"),
             "keep_good_words"_a = false, empty("length_tag"), unset("tau_L"), unset("s"),
             unset("ell"))
        .def(
            "set_parameters",
            [](list_decoder &self, maybe_int tau, maybe_int L, maybe_int tau_L, maybe_int s,
               maybe_int ell) {
                self.set_parameters({or_default("tau", tau), or_default("L", L),
                                     or_default("tau_L", tau_L), or_default("s", s),
                                     or_default("ell", ell)});
            },
            "tau"_a, "L"_a, unset("tau_L"), unset("s"), unset("ell"))
        .def(
            "set_tau",
            [](list_decoder &self, maybe_int tau) {
                self.set_parameters(or_default("tau", tau), self.L());
            },
            "tau"_a)
        .def(
            "set_L",
            [](list_decoder &self, maybe_int L) {
                self.set_parameters(self.tau(), or_default("L", L));
            },
            "L"_a)
        .def("tau", &list_decoder::tau)
        .def("L", &list_decoder::L)
        .def("tau_L", [](const list_decoder &self) { return self.parameters().tau_L; })
        .def("s", [](const list_decoder &self) { return self.parameters().s; })
        .def("ell", [](const list_decoder &self) { return self.parameters().ell; });

    block_class<soft_decoder_fb> soft(module, "soft_decoder_fb",
                                      "Decodes n * m soft bits into k symbols.");
    def_decoder_init<int, maybe_int, std::string, maybe_text, bool, py::object, bool, std::string,
                     maybe_int, maybe_int, maybe_int>(
        soft,
        [](const code &rs, const decoder_options &options, int threads, maybe_int interleave,
           const std::string &frame_tag, const maybe_text &input, bool keep,
           const py::object &points, bool symbol_map, const std::string &length_tag,
           maybe_int tau_L, maybe_int s, maybe_int ell) {
            const auto block = with_parameters(options, tau_L, s, ell, [&](const auto &first) {
                const auto make = [&](const auto &kind) {
                    return soft_decoder_fb::make(at_depth(rs, interleave), first, threads,
                                                 frame_tag, kind);
                };
                return std::visit(make, input_kind(input, points, symbol_map));
            });
            block->set_keep_good_words(keep);
            return with_length_tag(length_tag, block);
        },
        "threads"_a = 1, unset("interleave"), empty("frame_tag"), unset("input"),
        "keep_good_words"_a = false, unset("constellation"), "symbol_map"_a = true,
        empty("length_tag"), unset("tau_L"), unset("s"), unset("ell"));
    soft.def("set_effort", &soft_decoder_fb::set_effort, "effort"_a);
}

void bind_packet_blocks(py::module_ &module)
{
    block_class<encoder_pdu>(module, "encoder_pdu",
                             "Encodes PDUs of any length that the code can be shortened to.")
        .def(py::init([](const code &rs, maybe_int interleave) {
                 return encoder_pdu::make(at_depth(rs, interleave));
             }),
             "code"_a, py::kw_only(), unset("interleave"))
        .def("dropped", &encoder_pdu::dropped);

    block_class<soft_decoder_pdu> decoder(
        module, "soft_decoder_pdu", "Decodes PDUs of float or int8 soft bits, or of symbols.");
    def_decoder_init<maybe_int, maybe_int, std::string, bool>(
        decoder,
        [](const code &rs, const decoder_options &options, maybe_int interleave,
           maybe_int max_backlog, const std::string &format, bool keep) {
            auto block =
                soft_decoder_pdu::make(at_depth(rs, interleave), options, max_backlog.value_or(0));
            block->set_byte_format(
                called<byte_format>("byte_format", format, {"symbols", "int8", "uint8", "bits"}));
            block->set_keep_good_words(keep);
            return block;
        },
        unset("interleave"), "max_backlog"_a = soft_decoder_pdu::default_backlog,
        "byte_format"_a = "symbols", "keep_good_words"_a = false);
    decoder.def("set_effort", &soft_decoder_pdu::set_effort, "effort"_a)
        .def("dropped", &soft_decoder_pdu::dropped)
        .def("shed", &soft_decoder_pdu::shed);
}

void bind_link_blocks(py::module_ &module)
{
    sync_block_class<framer>(module, "framer")
        .def(py::init(&framer::make))
        .def("dropped", &framer::dropped)
        .def("frames", &framer::frames);
    sync_block_class<transmitter>(module, "transmitter")
        .def(py::init(&transmitter::make))
        .def("dropped", &transmitter::dropped)
        .def("frames", &transmitter::frames)
        .def("power", &transmitter::power);
    sync_block_class<deframer>(module, "deframer")
        .def(py::init(
            py::overload_cast<const radio_link &, const decoder_options &, int, double, bool>(
                &deframer::make)))
        .def("set_effort", &deframer::set_effort, "effort"_a)
        .def("_set_length_tag", &deframer::set_length_tag)
        .def("decoded", &deframer::decoded)
        .def("failed", &deframer::failed);
    block_class<receiver>(module, "receiver")
        .def(py::init(&receiver::make))
        .def("set_effort", &receiver::set_effort, "effort"_a)
        .def("_set_length_tag", &receiver::set_length_tag)
        .def("_set_frequency", &receiver::set_frequency)
        .def("frequency", &receiver::frequency)
        .def("_set_search_range", &receiver::set_search_range)
        .def("decoded", &receiver::decoded)
        .def("failed", &receiver::failed);
    block_class<dvbt_decoder>(module, "dvbt_decoder")
        .def(py::init(&dvbt_decoder::make))
        .def("decoded", &dvbt_decoder::decoded)
        .def("failed", &dvbt_decoder::failed);
}

void bind_error_counter(py::module_ &module)
{
    using counter = const error_counter &;
    block_class<error_counter>(module, "error_counter",
                               "Compares sent messages (input 0) with decoded ones (input 1).")
        .def(py::init([](const code &rs, int64_t max_frame_errors, maybe_int interleave) {
                 if (max_frame_errors < 0)
                     throw std::invalid_argument(
                         "max_frame_errors = " + std::to_string(max_frame_errors) +
                         " is negative; 0 runs without end");
                 return error_counter::make(at_depth(rs, interleave), uint64_t(max_frame_errors));
             }),
             "code"_a, "max_frame_errors"_a = 0, py::kw_only(), unset("interleave"))
        .def("frames", [](counter self) { return self.counts().frames; })
        .def("bit_errors", [](counter self) { return self.counts().bit_errors; })
        .def("frame_errors", [](counter self) { return self.counts().frame_errors(); })
        .def("failures", [](counter self) { return self.counts().failures; })
        .def("undetected_errors", [](counter self) { return self.counts().undetected_errors; })
        .def("ber", [](counter self) { return self.counts().ber(); })
        .def("fer",
             [](counter self) {
                 const error_counts counts = self.counts();
                 return counts.per_frame(counts.frame_errors());
             })
        .def("missed", &error_counter::missed)
        .def("reset", &error_counter::reset);

    block_class<error_counter_pdu>(
        module, "error_counter_pdu",
        "Matches the PDUs of the port \"decoded\" with those of \"sent\".")
        .def(py::init(&error_counter_pdu::make))
        .def("frames", &error_counter_pdu::frames)
        .def("received", &error_counter_pdu::received)
        .def("undetected_errors", &error_counter_pdu::undetected_errors)
        .def("reset", &error_counter_pdu::reset);
}

void bind_point_counter(py::module_ &module)
{
    block_class<point_counter>(module, "point_counter")
        .def(py::init(&point_counter::make))
        .def("begin_point", &point_counter::begin_point)
        .def("end_point", &point_counter::end_point)
        .def("noise_amplitudes", &point_counter::noise_amplitudes)
        .def("ran_out", &point_counter::ran_out)
        .def("fault", &point_counter::fault)
        .def("take_counts",
             [](point_counter &self) {
                 const auto [counts, counting] = self.take_counts();
                 py::list rows;
                 for (const error_counts &c : counts)
                     rows.append(py::make_tuple(c.frames, c.frame_errors(), c.undetected_errors,
                                                c.bit_errors));
                 return py::make_tuple(rows, counting);
             })
        .def("decoders", [](point_counter &self) {
            py::list found;
            for (const auto &info : self.decoders())
                found.append(info ? py::object(described(*info)) : py::none());
            return found;
        });
}

void bind_link_probe(py::module_ &module)
{
    py::class_<link_probe, std::shared_ptr<link_probe>>(module, "link_probe")
        .def(py::init(&link_probe::make))
        .def("sender", &link_probe::sender)
        .def("noise_amplitudes", &link_probe::noise_amplitudes)
        .def("begin_drain", &link_probe::begin_drain)
        .def("is_drained", &link_probe::is_drained)
        .def("decoders", [](const link_probe &self) {
            py::list found;
            for (const auto &o : self.decoders())
                found.append(o ? py::object(py::dict("algorithm"_a = o->algorithm,
                                                     "effort"_a = o->effort, "tau"_a = o->tau,
                                                     "max_false_accept"_a = o->max_false_accept,
                                                     "multiplicity_sum"_a = o->multiplicity_sum,
                                                     "L"_a = o->L, "conditions"_a = o->conditions))
                               : py::none());
            return found;
        });
}

void bind_fecapi(py::module_ &module)
{
    py::class_<fec_encoder, gr::fec::generic_encoder, std::shared_ptr<fec_encoder>>(
        module, "fec_encoder", "An FECAPI encoder.")
        .def(py::init(&fec_encoder::make), "code"_a);
    py::class_<fec_decoder, gr::fec::generic_decoder, std::shared_ptr<fec_decoder>> decoder(
        module, "fec_decoder", "An FECAPI decoder.");
    def_decoder_init<>(decoder, &fec_decoder::make);
}

} // namespace

void bind_blocks(py::module_ &module)
{
    bind_sending_and_demapping(module);
    bind_stream_decoders(module);
    bind_packet_blocks(module);
    bind_link_blocks(module);
    bind_error_counter(module);
    bind_point_counter(module);
    bind_link_probe(module);
    bind_fecapi(module);
}

} // namespace gr::softrs
