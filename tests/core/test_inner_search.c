/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The searches behind inner codes, on frames at a known place. */
#include "checks.h"
#include "coded_frames.h"

typedef struct setting {
    test_link link;
    int depth, n, parity;
    double sigma;
    bool dual_and_lsb_first;
    double max_false_accept;
    void (*damage)(test_frame *f, uint64_t *random);
    bool no_codewords;
} setting;

typedef struct tally {
    int hard_lost, lost, wrong_words;
    work spent;
} tally;

static const test_link PLAIN = {true, .taps = 1}, NRZM_INSIDE = {true, .taps = 3},
                       TERMINATED = {true, 1, .tail = 6};
static const test_link NRZM = {false, 3, .lead = 1}, SCRAMBLED = {false, G3RUH, .lead = 17},
                       BOTH = {false, G3RUH ^ G3RUH << 1, .lead = 18};

static test_frame frame, again;

/* A good word counts its changes, and a failed one has none. Returns how many are wrong. */
static int check_words(const test_frame *f, int depth)
{
    int wrong_words = 0;
    for (int word = 0; word < depth; word++) {
        int changed = 0, wrong = 0;
        for (int j = word; j < f->in.bytes; j += depth) {
            changed += f->bytes[j] != f->first_pass[j];
            wrong += f->bytes[j] != f->sent[j];
        }
        CHECK(f->words[word].corrected == changed && (f->words[word].ok || !changed));
        CHECK(f->words[word].ok == (f->words[word].stage != SOFTRS_STAGE_FAILED));
        wrong_words += f->words[word].ok && wrong;
    }
    return wrong_words;
}

/* The last frame is decoded by a fresh search too, which must give the same. */
static tally run(setting s, int frames, effort level)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 255,
                                                              .k = 255 - s.parity,
                                                              .poly = 0x187,
                                                              .fcr = 112,
                                                              .prim = 11,
                                                              .interleave = s.depth,
                                                              .dual_basis = s.dual_and_lsb_first,
                                                              .lsb_first = s.dual_and_lsb_first});
    softrs_decoder *const d =
        make_decoder(code, (softrs_decoder_options){.max_false_accept = s.max_false_accept});
    size_t bytes = 0;
    inner_search *const search = inner_search_create(code, true, &bytes);
    CHECK(search && bytes < 30 << 20);
    inner_search *const fresh = inner_search_create(code, s.link.convolutional, &bytes);
    CHECK(fresh && !softrs_decoder_set_length(d, (size_t)s.n * (size_t)s.depth, NULL));
    tally t = {0};
    uint64_t random = (uint64_t)between(1, 1 << 30);
    for (int i = 0; i < frames; i++) {
        draw_frame(&frame, code, d, !s.no_codewords, &random);
        send_frame(&frame, code, &s.link, s.sigma, &random);
        if (s.damage)
            s.damage(&frame, &random);
        if (receive_hard(&frame, d))
            continue;
        if (i + 1 == frames)
            again = frame;
        work spent = 0, spent_again = 0;
        inner_search_decode(search, d, &frame.in, level, frame.bytes, frame.words, &spent);
        t = (tally){t.hard_lost + 1, t.lost + !all_words_ok(&frame, code),
                    t.wrong_words + check_words(&frame, s.depth), t.spent + spent};
        if (i + 1 < frames)
            continue;
        inner_search_decode(fresh, d, &frame.in, level, again.bytes, again.words, &spent_again);
        CHECK(spent == spent_again && !memcmp(frame.bytes, again.bytes, (size_t)frame.in.bytes));
    }
    inner_search_destroy(fresh);
    inner_search_destroy(search);
    softrs_decoder_destroy(d);
    softrs_code_destroy(code);
    return t;
}

static void check_rescues(const setting *settings, size_t count, int frames)
{
    for (const setting *s = settings; s < settings + count; s++) {
        const tally t = run(*s, frames, EFFORT_NORMAL);
        CHECK(t.hard_lost >= frames / 3 && t.lost <= t.hard_lost / 4 && t.wrong_words == 0);
    }
}

static void detours_rescue_what_viterbi_and_hard_decoding_lose(void)
{
    const setting settings[] = {
        {PLAIN, 1, 255, 32, .sigma = 0.88},
        {NRZM_INSIDE, 1, 146, 32, .sigma = 0.895, .dual_and_lsb_first = true},
        {TERMINATED, 2, 160, 32, .sigma = 0.91},
        {NRZM_INSIDE, 4, 100, 16, .sigma = 0.91, .dual_and_lsb_first = true},
        {TERMINATED, 1, 128, 64, .sigma = 1.01}};
    check_rescues(settings, sizeof settings / sizeof *settings, 9);
}

static void channel_bits_rescue_frames_behind_line_codes(void)
{
    const setting settings[] = {{NRZM, 1, 255, 32, .sigma = 0.425},
                                {SCRAMBLED, 1, 80, 32, .sigma = 0.52},
                                {BOTH, 1, 144, 16, .sigma = 0.4, .dual_and_lsb_first = true},
                                {NRZM, 3, 128, 64, .sigma = 0.54},
                                {SCRAMBLED, 4, 255, 32, .sigma = 0.38}};
    check_rescues(settings, sizeof settings / sizeof *settings, 6);
}

static void erase_25_bytes(test_frame *f, uint64_t *random)
{
    memset(f->values + next_random(random) % 3000, 0, 25 * 16 * sizeof *f->values);
}

static void jam_19_bytes(test_frame *f, uint64_t *random)
{
    float *const from = f->values + next_random(random) % 3000;
    for (int i = 0; i < 19 * 16; i++)
        from[i] += (float)(5 * next_gaussian(random));
}

static void slice_values(test_frame *f, uint64_t *random)
{
    (void)random;
    for (int i = 0; i < f->count; i++)
        f->values[i] = f->values[i] > 0 ? 1 : -1;
}

static void puncture(test_frame *f, uint64_t *random)
{
    (void)random;
    for (int i = 2; i < f->count; i += 4)
        f->values[i] = 0;
}

static void erased_jammed_hard_and_punctured_values_are_searched_too(void)
{
    const setting settings[] = {{PLAIN, 1, 255, 32, .sigma = 0.6, .damage = erase_25_bytes},
                                {PLAIN, 1, 255, 32, .sigma = 0.6, .damage = jam_19_bytes},
                                {PLAIN, 1, 255, 32, .sigma = 0.695, .damage = slice_values},
                                {PLAIN, 1, 255, 32, .sigma = 0.71, .damage = puncture}};
    check_rescues(settings, sizeof settings / sizeof *settings, 9);
}

/* Thirteen bytes are confidently wrong, which no search of weak bits can find. */
static void invert_a_burst(test_frame *f, uint64_t *random)
{
    for (int i = 0; i < 13 * 8; i++)
        f->values[f->in.lead + 400 + i] = next_random(random) >> 63 ? 2 : -2;
}

static void bursts_behind_a_line_code_still_fall_to_the_decoder(void)
{
    check_rescues(&(setting){NRZM, 1, 255, 32, .sigma = 0.33, .damage = invert_a_burst}, 1, 12);
}

static void a_frame_too_deep_to_search_is_pinned(void)
{
    check_rescues(&(setting){PLAIN, 32, 80, 32, .sigma = 0.945}, 1, 3);
}

static void replace_with_noise(test_frame *f, uint64_t *random)
{
    for (int i = 0; i < f->count; i++)
        f->values[i] = (float)next_gaussian(random);
}

static void noise_is_given_up_without_a_search(void)
{
    const tally t =
        run((setting){PLAIN, 1, 255, 32, .damage = replace_with_noise}, 20, EFFORT_NORMAL);
    CHECK(t.lost == 20 && t.spent < (work)20 * 100000);
}

/* With 8 parity bytes the searches do meet false codewords, so only the judge keeps them out. */
static void streams_without_a_codeword_pass_no_more_often_than_the_guard_allows(void)
{
    enum { FRAMES = 60 };
    const setting settings[] = {{PLAIN, 1, 255, 8, .sigma = 0.75},
                                {NRZM_INSIDE, 1, 255, 8, .sigma = 0.75},
                                {SCRAMBLED, 1, 40, 8, .sigma = 0.7},
                                {PLAIN, 1, 40, 8, .damage = replace_with_noise}};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        setting s = settings[i];
        s.no_codewords = true;
        s.max_false_accept = 1e-4;
        CHECK(run(s, FRAMES, EFFORT_LOW).wrong_words == 0);
        s.max_false_accept = 1;
        CHECK(s.link.convolutional || run(s, FRAMES, EFFORT_LOW).wrong_words > FRAMES / 2);
    }
}

const test inner_search_tests[] = {
    TEST(detours_rescue_what_viterbi_and_hard_decoding_lose),
    TEST(channel_bits_rescue_frames_behind_line_codes),
    TEST(erased_jammed_hard_and_punctured_values_are_searched_too),
    TEST(bursts_behind_a_line_code_still_fall_to_the_decoder),
    TEST(a_frame_too_deep_to_search_is_pinned),
    TEST(noise_is_given_up_without_a_search),
    TEST(streams_without_a_codeword_pass_no_more_often_than_the_guard_allows),
    {0}};
