/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Verify on its own: one frame is put on the air, damaged, decoded hard at a place, and judged. */
#include "checks.h"

#include "link/link.h"
#include "receiver/decode/sliced.h"
#include "receiver/verify/verify.h"

#include <softrs/framing.h>

enum { SYNC_BITS = 32, LEAD = 800 }; /* the latter: silent values before the frame, and after */

typedef struct rig {
    softrs_code *code;
    softrs_link *link;
    frame_decoder frame_decoder;
    headers headers;
    verifier *verifier;
    attempt attempt;
    candidate candidate;
    uint8_t *sent;
    float *values, *body;
    int bytes, count;
    bool stopping;
} rig;

static rig the;

static bool is_stopping(void *context)
{
    return *(bool *)context;
}

/* CCSDS framing without a randomiser, around any code. */
static void set_up(int n, int k, int depth)
{
    the = (rig){.code = make_code(
                    (softrs_code_options){.n = n, .k = k, .m = 8, .fcr = 1, .interleave = depth})};
    CHECK(!softrs_framing_link(the.code, SOFTRS_CCSDS_PLAIN, &the.link, NULL));
    CHECK(!frame_decoder_init(&the.frame_decoder, the.link,
                              &(softrs_receiver_options){.branches = 1}, NULL));
    headers_init(&the.headers, the.link);
    the.verifier = verifier_create(&the.frame_decoder, &the.headers,
                                   (stop_signal){is_stopping, &the.stopping});
    the.bytes = n * depth;
    the.count = 2 * LEAD + SYNC_BITS + 8 * the.bytes;
    the.sent = malloc((size_t)the.bytes);
    the.values = malloc((size_t)the.count * sizeof *the.values);
    CHECK(attempt_init(&the.attempt, the.link) && the.verifier && the.sent && the.values);
    the.body = the.values + LEAD + SYNC_BITS;
}

static void tear_down(void)
{
    free(the.values);
    free(the.sent);
    attempt_release(&the.attempt);
    release(the.verifier);
    frame_decoder_release(&the.frame_decoder);
    softrs_link_destroy(the.link);
    softrs_code_destroy(the.code);
}

static float *byte_at(int at)
{
    return the.body + (ptrdiff_t)8 * at;
}

static void put_sync_word(int at)
{
    for (int i = 0; i < SYNC_BITS; i++)
        byte_at(at)[i] = 0x1acffc1d >> (SYNC_BITS - 1 - i) & 1 ? 1.0F : -1.0F;
}

/* A random message that starts with so many zeros. */
static void send_frame(int zeros)
{
    const int length = the.code->k * the.code->interleave;
    uint8_t *const message = calloc((size_t)length, 1);
    CHECK(message);
    fill(message + zeros, length - zeros, 256);
    CHECK(!softrs_encode(the.code, message, (size_t)length, the.sent, NULL));
    free(message);
    memset(the.values, 0, (size_t)the.count * sizeof *the.values);
    put_sync_word(-4);
    for (int i = 0; i < 8 * the.bytes; i++)
        the.body[i] = the.sent[i / 8] >> (7 - i % 8) & 1 ? 1.0F : -1.0F;
}

static void scale_bytes(int from, int to, float factor)
{
    for (float *value = byte_at(from); value < byte_at(to); value++)
        *value *= factor;
}

/* Moves the signal from a byte on, later or earlier. */
static void splice(int at, int shift)
{
    memmove(byte_at(at + max_int(shift, 0)), byte_at(at + max_int(-shift, 0)),
            (size_t)(8 * (the.bytes - at)) * sizeof *the.body);
}

static void decode_frame(void)
{
    const stream values = {the.values, 0, the.count, 0, NULL};
    float agreeing[MAX_SYNC_VALUES];
    candidate c = {.place = upright_at(LEAD), .classic = true};
    c.sync = match_sync(&the.headers, &values, &c.place, 0, FAINT_SYNC, agreeing);
    c.evidence = c.sync.evidence;
    the.candidate = with_shape(the.link, c, the.link->layout.shapes[0]);
    the.attempt.ending = c.place;
    decode_sliced(&the.frame_decoder, &values, &the.candidate, EFFORT_NONE, &the.attempt);
    the.attempt.result = result_of_words(the.attempt.words, the.code->interleave);
    CHECK(the.attempt.result.ok);
    unwrap_attempt(the.link, the.candidate.shape, &the.attempt);
}

static verdict verdict_with(int64_t count, bool can_wait)
{
    return verify(the.verifier, (stream){the.values, 0, count, 0, NULL}, can_wait, &the.candidate,
                  &the.attempt);
}

static verdict judge(void)
{
    decode_frame();
    return verdict_with(the.count, false);
}

static bool gives_what_was_sent(verdict v)
{
    return v.outcome == GOOD && memcmp(v.attempt->frame, the.sent, (size_t)the.bytes) == 0;
}

static bool fails_for(verdict v, softrs_reason reason)
{
    return v.outcome == FAILED && v.reason == reason;
}

static void a_flawless_frame_is_good_at_once_and_cheaply(void)
{
    set_up(255, 223, 4);
    send_frame(0);
    decode_frame();
    const verdict v = verdict_with(the.candidate.end, true);
    CHECK(gives_what_was_sent(v) && v.steady &&
          10 * v.spent < hard_work(the.link, the.candidate.shape));
    tear_down();
}

static void frames_of_a_few_bytes_are_verified(void)
{
    for (int n = 2; n < 20; n++)
        for (int wrong = 0; wrong <= (n > 6); wrong++) {
            set_up(n, max_int(n - 6, 1), 1);
            send_frame(0);
            scale_bytes(n / 2, n / 2 + wrong, -1);
            CHECK(gives_what_was_sent(judge()));
            tear_down();
        }
}

/* Two parity bytes that correct one leave nothing to check it. */
static void weak_parity_behind_a_weak_sync_word_is_noise(void)
{
    set_up(255, 253, 1);
    send_frame(0);
    scale_bytes(100, 101, -1);
    CHECK(gives_what_was_sent(judge()));
    scale_bytes(-4, -2, 0);
    CHECK(fails_for(judge(), SOFTRS_REASON_ERRORS));
    tear_down();
}

static void zeros_that_silence_hides_are_not_believed(void)
{
    set_up(255, 223, 1);
    send_frame(223);
    scale_bytes(100, 120, 0);
    CHECK(gives_what_was_sent(judge()));
    scale_bytes(120, 140, 0);
    CHECK(fails_for(judge(), SOFTRS_REASON_SILENCE));
    tear_down();
}

static void doubtful_fill_waits_for_the_next_sync_word(void)
{
    set_up(255, 223, 1);
    send_frame(223);
    scale_bytes(1, 2, -1);
    CHECK(fails_for(judge(), SOFTRS_REASON_IDLE));
    put_sync_word(the.bytes);
    const verdict early = verdict_with(the.candidate.end, true);
    CHECK(early.outcome == UNDECIDED && early.needs == the.candidate.end + SYNC_BITS);
    CHECK(gives_what_was_sent(verdict_with(early.needs, true)));
    tear_down();
}

static void an_early_turn_or_splice_is_mended_in_a_copy(void)
{
    set_up(255, 223, 1);
    for (int shift = -3; shift <= 3; shift++) {
        send_frame(0);
        splice(8, shift);
        scale_bytes(8, the.bytes, shift ? 1 : -1);
        CHECK(gives_what_was_sent(judge()));
        CHECK(memcmp(the.attempt.frame, the.sent, (size_t)the.bytes) != 0);
    }
    send_frame(0);
    scale_bytes(2, the.bytes, -1);
    CHECK(fails_for(judge(), SOFTRS_REASON_AMBIGUOUS));
    tear_down();
}

static verdict judge_late_frame(void)
{
    send_frame(0);
    splice(0, 1);
    scale_bytes(0, 1, 0);
    for (int i = 0; i < 8; i++)
        the.body[i] = -byte_at(the.bytes)[i];
    return judge();
}

static void two_late_frames_in_a_row_prove_the_start_wrong(void)
{
    set_up(255, 223, 1);
    const verdict first = judge_late_frame(), second = judge_late_frame();
    CHECK(fails_for(first, SOFTRS_REASON_AMBIGUOUS) && !first.skipped && second.skipped == 1);
    verifier_restart(the.verifier);
    CHECK(!judge_late_frame().skipped);
    tear_down();
}

static void a_last_zero_is_doubted_until_a_frame_has_proved_the_size(void)
{
    set_up(255, 223, 1);
    for (int proved = 0; proved <= 1; proved++) {
        do
            send_frame(0);
        while (the.sent[the.bytes - 1]);
        scale_bytes(the.bytes - 1, the.bytes, -1);
        CHECK(proved ? gives_what_was_sent(judge()) : fails_for(judge(), SOFTRS_REASON_LENGTH));
        send_frame(0);
        CHECK(gives_what_was_sent(judge()));
    }
    tear_down();
}

static void the_deepest_frame_with_a_long_edge_is_verified_or_stopped(void)
{
    set_up(255, 127, 255);
    send_frame(20000);
    scale_bytes(5, 6, -1);
    CHECK(gives_what_was_sent(judge()));
    the.stopping = true;
    const verdict stopped = verdict_with(the.count, false);
    CHECK(stopped.outcome == UNDECIDED && stopped.needs <= the.count);
    tear_down();
}

static void the_work_on_a_silent_start_grows_no_faster_than_the_depth(void)
{
    for (int depth = 16; depth <= 128; depth *= 2) {
        set_up(255, 223, depth);
        send_frame(0);
        scale_bytes(0, 24 * depth, 0);
        const verdict v = judge();
        CHECK(gives_what_was_sent(v) && v.spent < 5000000 + 200000 * depth);
        tear_down();
    }
}

static void each_byte_of_a_codeword_is_heard_where_it_was_sent(void)
{
    /* Two codewords of three parity bytes and two of message; each one's parity is sent whole. */
    const softrs_link link = {.layout = {.depth = 2, .sent_parity = 3, .parity_by_word = true}};
    const int sent[] = {0, 3, 1, 4, 2, 5, 6, 7, 8, 9};
    for (int index = 0; index < 10; index++)
        CHECK(sent_index(&link, index) == sent[index] && frame_index(&link, sent[index]) == index);
}

const test verify_tests[] = {
    TEST(a_flawless_frame_is_good_at_once_and_cheaply),
    TEST(frames_of_a_few_bytes_are_verified),
    TEST(weak_parity_behind_a_weak_sync_word_is_noise),
    TEST(zeros_that_silence_hides_are_not_believed),
    TEST(doubtful_fill_waits_for_the_next_sync_word),
    TEST(an_early_turn_or_splice_is_mended_in_a_copy),
    TEST(two_late_frames_in_a_row_prove_the_start_wrong),
    TEST(a_last_zero_is_doubted_until_a_frame_has_proved_the_size),
    TEST(the_deepest_frame_with_a_long_edge_is_verified_or_stopped),
    TEST(the_work_on_a_silent_start_grows_no_faster_than_the_depth),
    TEST(each_byte_of_a_codeword_is_heard_where_it_was_sent),
    {0},
};
