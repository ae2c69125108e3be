/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The pool and the live setters that the blocks are made of, for ThreadSanitizer. */
#include "common/decoder_pool.h"

#include <cstdio>
#include <random>
#include <thread>

using namespace gr::softrs;

namespace
{

constexpr size_t frames = 400, n = 63, bits = n * 6;

std::vector<uint8_t> decode_all(decoder_pool &pool, const std::vector<float> &soft)
{
    std::vector<uint8_t> words(frames * n, 0xff);
    for (size_t done = 0; done < frames;)
        done = pool.run(done, std::min(done + 1 + done % 37, frames),
                        [&](softrs_decoder *decoder, size_t i) {
                            return softrs_decode(decoder, &soft[i * bits], &words[i * n]);
                        });
    return words;
}

/* Two callers share a pool while a third thread moves an option between equivalent values. */
bool threads_change_nothing(
    const decoder_options &options,
    const std::function<void(decoder_options &, softrs_parameters &)> &toggle)
{
    const code rs = code::preset("jt65");
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the test is seeded
    std::normal_distribution<float> noisy(-1, 0.75F);
    std::vector<float> soft(frames * bits);
    for (float &value : soft)
        value = noisy(random);

    decoder_pool alone(rs, options, 1), pool(rs, options, 4);
    const std::vector<uint8_t> expected = decode_all(alone, soft);
    std::atomic<bool> finished{false};
    std::thread setter([&] {
        while (!finished && pool.options().info().bytes > 0) {
            pool.options().change(toggle);
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    });
    std::vector<uint8_t> second;
    std::thread other([&] { second = decode_all(pool, soft); });
    const std::vector<uint8_t> first = decode_all(pool, soft);
    other.join();
    finished = true;
    setter.join();
    return first == expected && second == expected;
}

} // namespace

int main() // NOLINT(bugprone-exception-escape): an exception fails the test
{
    const bool same =
        threads_change_nothing({"auto", ""},
                               [](decoder_options &o, softrs_parameters &) {
                                   o.effort = o.effort.empty() ? "normal" : "";
                               }) &&
        threads_change_nothing({"reduced", ""}, [](decoder_options &, softrs_parameters &p) {
            p.tau = p.tau ? 0 : 29;
        });
    std::puts(same ? "passed" : "FAILED: the threads' output differs");
    return same ? 0 : 1;
}
