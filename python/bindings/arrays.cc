/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "bindings.h"
#include "common/decoder_pool.h"
#include "common/symbol_calls.h"
#include "tilted_noise.h"
#include <gnuradio/softrs/constellation.h>
#include <pybind11/numpy.h>

namespace gr::softrs
{

/*
 * Batches of frames. The Python side has given every array one contiguous row for each frame, and
 * symbols the type of the code's.
 */
namespace
{

template <class Item>
using array = py::array_t<Item, py::array::c_style>;

template <class Item>
size_t rows_of(const array<Item> &values, int width)
{
    if (values.ndim() != 2 || values.shape(1) != width)
        throw std::length_error("expected rows of " + std::to_string(width) + " values");
    return size_t(values.shape(0));
}

template <class Item>
const Item *optional_rows(const std::optional<array<Item>> &values, size_t rows, int width)
{
    if (values && rows_of(*values, width) != rows)
        throw std::length_error("expected " + std::to_string(rows) + " rows");
    return values ? values->data() : nullptr;
}

template <class Symbol>
array<Symbol> encode(const code &rs, const array<Symbol> &messages)
{
    const auto k = size_t(rs.message_symbols()), n = size_t(rs.frame_symbols());
    const size_t rows = rows_of(messages, int(k));
    array<Symbol> frames({rows, n});
    const Symbol *in = messages.data();
    Symbol *out = frames.mutable_data();
    const py::gil_scoped_release unlocked;
    for (size_t i = 0; i < rows; i++)
        checked(symbol_calls<Symbol>::encode, rs.get(), in + i * k, k, out + i * n);
    return frames;
}

template <class Symbol>
py::tuple reliability_as(const code &rs, const array<float> &soft, maybe_real sigma)
{
    const auto bits = size_t(rs.frame_bits()), n = size_t(rs.frame_symbols());
    const size_t rows = rows_of(soft, int(bits));
    const double given = or_default("sigma", sigma);
    array<Symbol> symbols({rows, n});
    array<float> eta({rows, n});
    const float *in = soft.data();
    Symbol *symbols_out = symbols.mutable_data();
    float *eta_out = eta.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (size_t i = 0; i < rows; i++)
            checked(symbol_calls<Symbol>::reliability, rs.get(), in + i * bits, given,
                    symbols_out + i * n, eta_out + i * n);
    }
    return py::make_tuple(symbols, eta);
}

py::tuple reliability(const code &rs, const array<float> &soft, maybe_real sigma)
{
    return with_symbol_type(
        rs, [&](auto zero) { return reliability_as<decltype(zero)>(rs, soft, sigma); });
}

array<float> demap(const constellation &of, const array<std::complex<float>> &points,
                   const std::optional<array<std::complex<float>>> &gains, maybe_real noise)
{
    const auto count = size_t(points.size());
    if (gains && size_t(gains->size()) != count)
        throw std::length_error("expected " + std::to_string(count) + " gains");
    array<float> llrs(py::array::ShapeContainer{count * size_t(of.bits())});
    const auto *in = reinterpret_cast<const float *>(points.data());
    const auto *weights = reinterpret_cast<const float *>(gains ? gains->data() : nullptr);
    const double given = or_default("noise", noise);
    float *out = llrs.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        checked(softrs_demap_points, of.get(), in, weights, count, given, out);
    }
    return llrs;
}

/* The bins' middles, in deviations past the face, and their true chances. */
py::tuple noise_bins(double distance)
{
    std::vector<double> middles(NOISE_BINS), chances(NOISE_BINS);
    for (size_t bin = 0; bin < NOISE_BINS; bin++)
        middles[bin] = (double(bin) - 0.5) / BINS_PER_DEVIATION - BIN_REACH;
    bin_chances(distance, chances.data());
    return py::make_tuple(middles, chances);
}

/* Returns what is received, each frame's log weight, and its tallies if they are wanted. */
py::tuple tilted_noise(const code &rs, const array<float> &points, double sigma,
                       const array<double> &tilts, const array<uint8_t> &bits, size_t count,
                       int first_word, uint64_t seed, bool with_tallies)
{
    const size_t tilt_count = rows_of(tilts, 2 * NOISE_BINS);
    int width = 1;
    while (width < MAX_CARRIER_BITS && 1 << width < points.shape(0))
        width++;
    if (points.shape(0) != 1 << width || points.shape(1) < 1 || points.shape(1) > 2 ||
        tilt_count < 1 || tilt_count > MAX_TILTS || bits.size() > INT32_MAX ||
        size_t(bits.size() / width * width) < count * size_t(rs.frame_bits()))
        throw std::length_error("expected a carrier's points, a few tilts, and the frames' bits");
    const softrs_code_options &o = rs.options();
    const tilted_channel channel{points.data(),
                                 width,
                                 int(points.shape(1)),
                                 sigma,
                                 o.m,
                                 o.n,
                                 o.interleave,
                                 reinterpret_cast<const tilt *>(tilts.data()),
                                 int(tilt_count)};
    const auto carriers = size_t(bits.size() / width);
    array<float> received(py::array::ShapeContainer{carriers * size_t(channel.dimensions)});
    array<double> log_weights(py::array::ShapeContainer{count});
    array<uint32_t> tallies({with_tallies ? count : 0, size_t(2), size_t(NOISE_BINS)});
    const tilted_frames frames{count,
                               carriers,
                               first_word,
                               bits.data(),
                               received.mutable_data(),
                               log_weights.mutable_data(),
                               with_tallies ? tallies.mutable_data() : nullptr};
    {
        const py::gil_scoped_release unlocked;
        if (!add_tilted_noise(&channel, &frames, seed))
            throw std::bad_alloc();
    }
    return py::make_tuple(received, log_weights, tallies);
}

/* The delay. */
int find_alignment(const code &rs, const array<float> &soft)
{
    softrs_alignment found{};
    checked(softrs_find_alignment, rs.get(), soft.data(), size_t(soft.size()), &found);
    return found.delay;
}

template <class Symbol>
py::tuple find_shift(const code &rs, const array<float> &soft, const array<Symbol> &decoded,
                     const array<bool> &ok, double enough)
{
    if (rows_of(decoded, rs.frame_symbols()) != size_t(ok.size()) ||
        soft.size() > ok.size() * rs.frame_bits())
        throw std::length_error("expected a word and a verdict for each frame");
    softrs_shift found{};
    checked(symbol_calls<Symbol>::find_shift, rs.get(), soft.data(), size_t(soft.size()),
            decoded.data(), ok.data(), enough, &found);
    return py::make_tuple(found.symbols, found.first, found.evidence, found.is_settled);
}

/* Arrays of stages and corrections, which can be filled without the GIL. */
class result_arrays
{
public:
    // From a shape: given a count, pybind11 before 2.12 makes a stride of 0 under NumPy 2.
    explicit result_arrays(size_t count)
        : d_stages(py::array::ShapeContainer{count}), d_corrected(py::array::ShapeContainer{count}),
          d_stage(d_stages.mutable_data()), d_count(d_corrected.mutable_data())
    {
    }

    void set(size_t i, const softrs_result &result)
    {
        d_stage[i] = uint8_t(result.stage);
        d_count[i] = result.corrected;
    }

    py::tuple arrays() const { return py::make_tuple(d_stages, d_corrected); }

private:
    array<uint8_t> d_stages;
    array<int32_t> d_corrected;
    uint8_t *d_stage;
    int32_t *d_count;
};

class batch_decoder
{
public:
    batch_decoder(const code &rs, const decoder_options &options, int threads, bool keep_good_words)
        : d_code(rs), d_pool(rs, options, threads)
    {
        d_pool.options().keep_good_words(keep_good_words);
    }

    void set_parameters(const softrs_parameters &all) { d_pool.options().set_parameters(all); }

    py::tuple decode(const array<float> &soft, bool are_llrs)
    {
        const auto bits = size_t(d_code.frame_bits());
        return with_symbol_type(d_code, [&](auto zero) {
            using Symbol = decltype(zero);
            const auto call =
                are_llrs ? symbol_calls<Symbol>::decode_llrs : symbol_calls<Symbol>::decode;
            return run<Symbol>(
                rows_of(soft, int(bits)),
                [=, in = soft.data()](softrs_decoder *decoder, size_t i, Symbol *frame) {
                    return call(decoder, in + i * bits, frame);
                });
        });
    }

    py::tuple decode_likelihoods(const array<float> &likelihoods, bool logarithms)
    {
        const size_t width = size_t(d_code.frame_symbols()) << d_code.options().m;
        return run<uint8_t>(
            rows_of(likelihoods, int(width)),
            [=, in = likelihoods.data()](softrs_decoder *decoder, size_t i, uint8_t *frame) {
                return softrs_decode_likelihoods(decoder, in + i * width, logarithms, frame);
            });
    }

    py::tuple decode_powers(const array<float> &powers)
    {
        const size_t width = size_t(d_code.frame_symbols()) << d_code.options().m;
        return run<uint8_t>(
            rows_of(powers, int(width)),
            [=, in = powers.data()](softrs_decoder *decoder, size_t i, uint8_t *frame) {
                return softrs_decode_powers(decoder, in + i * width, frame);
            });
    }

    template <class Symbol>
    py::tuple decode_symbols(const array<Symbol> &symbols, const std::optional<array<float>> &eta,
                             const std::optional<array<uint8_t>> &erasures)
    {
        const auto n = size_t(d_code.frame_symbols());
        const size_t rows = rows_of(symbols, int(n));
        const float *eta_in = optional_rows(eta, rows, int(n));
        const uint8_t *erased = optional_rows(erasures, rows, int(n));
        return run<Symbol>(
            rows, [=, in = symbols.data()](softrs_decoder *decoder, size_t i, Symbol *frame) {
                softrs_result result;
                symbol_calls<Symbol>::decode_symbols(
                    decoder, in + i * n, eta_in ? eta_in + i * n : nullptr,
                    erased ? erased + i * n : nullptr, frame, &result, nullptr);
                return result;
            });
    }

    template <class Symbol>
    array<Symbol> list(const array<Symbol> &symbols, const std::optional<array<float>> &eta,
                       int word)
    {
        const auto n = size_t(d_code.options().n);
        std::vector<Symbol> words(n * SOFTRS_MAX_LIST);
        size_t count = 0;
        on_word(symbol_calls<Symbol>::list, symbols, eta, word, words.data(), &count);
        return array<Symbol>({count, n}, words.data());
    }

    /* The rows of softrs_trace, in its order. */
    template <class Symbol>
    py::list trace(const array<Symbol> &symbols, const std::optional<array<float>> &eta, int word)
    {
        softrs_trace *t = nullptr;
        on_word(symbol_calls<Symbol>::trace_create, symbols, eta, word, &t);
        const std::unique_ptr<softrs_trace, destroyer<softrs_trace_destroy>> owner(t);
        py::list steps;
        for (const softrs_rows &rows :
             {t->points, t->syndrome, t->h1, t->h2, t->positions, t->q, t->a, t->b, t->codewords})
            steps.append(
                array<Symbol>({rows.count, rows.width}, static_cast<const Symbol *>(rows.values)));
        return steps;
    }

    /* For a thread that signals do not reach: what it is decoding raises KeyboardInterrupt. */
    void interrupt() { d_interrupted = true; }

    py::dict info() const { return described(d_pool.options().info()); }

private:
    template <class Function, class Symbol, class... Outputs>
    void on_word(Function function, const array<Symbol> &symbols,
                 const std::optional<array<float>> &eta, int word, Outputs... outputs)
    {
        const Symbol *in = optional_rows<Symbol>(symbols, 1, d_code.frame_symbols());
        const float *eta_in = optional_rows(eta, 1, d_code.frame_symbols());
        const py::gil_scoped_release unlocked;
        checked([&](softrs_error *error) {
            softrs_status status = SOFTRS_OK;
            d_pool.run(0, 1, [&](softrs_decoder *decoder, size_t) {
                status = function(decoder, in, eta_in, word, outputs..., error);
                return softrs_result{};
            });
            return status;
        });
    }

    /*
     * Returns codewords, the stages and corrections of frames and then of words, and each frame's
     * list size and work. Ctrl-C is heard between time slices.
     */
    template <class Symbol, class Decode>
    py::tuple run(size_t rows, Decode decode_one)
    {
        const auto n = size_t(d_code.frame_symbols()), depth = size_t(d_code.options().interleave);
        array<Symbol> frames({rows, n});
        result_arrays of_frames(rows), of_words(depth > 1 ? rows * depth : 0);
        array<int64_t> costs({rows, size_t(2)});
        const decoder_pool::job job = [&, out = frames.mutable_data(),
                                       spent = costs.mutable_data()](softrs_decoder *decoder,
                                                                     size_t i) {
            const softrs_result result = decode_one(decoder, i, out + i * n);
            const softrs_cost cost = softrs_last_cost(decoder);
            of_frames.set(i, result);
            spent[2 * i] = cost.list_size;
            spent[2 * i + 1] = cost.work;
            for (size_t word = 0; depth > 1 && word < depth; word++)
                of_words.set(i * depth + word, softrs_word_results(decoder)[word]);
            return result;
        };
        for (size_t done = 0; done < rows;) {
            if (is_interrupted(d_interrupted))
                throw py::error_already_set();
            const py::gil_scoped_release unlocked;
            done = d_pool.run(done, rows, job);
        }
        return py::make_tuple(frames, of_frames.arrays(),
                              (depth > 1 ? of_words : of_frames).arrays(), costs);
    }

    const code d_code;
    decoder_pool d_pool;
    bool d_interrupted = false; // under the GIL
};

/* An array's type picks between these overloads. */
template <class Symbol>
void bind_symbols(py::module_ &module, py::class_<batch_decoder> &decoder)
{
    module.def("encode", &encode<Symbol>);
    module.def("find_shift", &find_shift<Symbol>);
    decoder.def("decode_symbols", &batch_decoder::decode_symbols<Symbol>)
        .def("list", &batch_decoder::list<Symbol>)
        .def("trace", &batch_decoder::trace<Symbol>);
}

} // namespace

void bind_arrays(py::module_ &module)
{
    module.def("reliability", &reliability);
    module.def("demap", &demap);
    module.def("noise_bins", &noise_bins);
    module.def("tilted_noise", &tilted_noise);
    module.def("find_alignment", &find_alignment);

    py::class_<batch_decoder> decoder(module, "BatchDecoder");
    decoder
        .def(py::init([](const code &rs, const decoder_options &options, int threads,
                         bool keep_good_words, maybe_int tau_L, maybe_int s, maybe_int ell) {
            return with_parameters(options, tau_L, s, ell, [&](const decoder_options &first) {
                return std::make_unique<batch_decoder>(rs, first, threads, keep_good_words);
            });
        }))
        .def("decode", &batch_decoder::decode)
        .def("decode_likelihoods", &batch_decoder::decode_likelihoods)
        .def("decode_powers", &batch_decoder::decode_powers)
        .def("interrupt", &batch_decoder::interrupt)
        .def("info", &batch_decoder::info);
    bind_symbols<uint8_t>(module, decoder);
    bind_symbols<uint16_t>(module, decoder);
}

} // namespace gr::softrs
