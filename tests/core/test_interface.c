/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The promises of the C interface: allocation, growing structs, and changes to a live decoder. */
#include "checks.h"

#include <softrs/framing.h>
#include <softrs/sync.h>
#include <softrs/trace.h>

static int allocations, failing_allocation;

/* The tests' copy of the core's allocate() has this name, so that the core calls the next one. */
void *real_allocate(size_t bytes, size_t *total);

void *allocate(size_t bytes, size_t *total)
{
    return ++allocations == failing_allocation ? NULL : real_allocate(bytes, total);
}

static void a_decoder_allocates_only_when_it_is_made(void)
{
    softrs_code *const code =
        make_code((softrs_code_options){.n = 255, .k = 223, .m = SYMBOL_BITS});
    softrs_decoder *const decoder = make_decoder(code, (softrs_decoder_options){.effort = "low"});
    const softrs_decoder_options deeper = {.size = sizeof deeper, .effort = "normal"};
    symbol_t word[MAX_LENGTH] = {0};
    float soft[255 * SYMBOL_BITS];
    add_noise(code, word, 100, soft);
    allocations = 0;
    CHECK(!softrs_decoder_configure(decoder, &deeper, NULL) &&
          !softrs_decoder_set_length(decoder, 200, NULL));
    CHECK(!softrs_decode(decoder, soft, word).ok);
    CHECK(allocations == 0);
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

static void a_shortened_frame_is_a_frame_of_the_shorter_preset(void)
{
    for (size_t index = 0; softrs_preset_name(index); index++) {
        softrs_code_options o = {.size = sizeof o};
        CHECK(!softrs_preset(softrs_preset_name(index), 0, &o, NULL));
        if ((o.m > 8) != WIDE)
            continue;
        o.interleave = 1;
        o.lsb_first = false;
        softrs_code *const full = make_code(o);
        const int omitted = below(o.k);
        o.n -= omitted;
        o.k -= omitted;
        softrs_code *const shorter = make_code(o);
        softrs_decoder *const cut = make_decoder(full, (softrs_decoder_options){0}),
                              *const own = make_decoder(shorter, (softrs_decoder_options){0});
        CHECK(!softrs_decoder_set_length(cut, (size_t)o.n, NULL));
        for (int frame = 0; frame < 10; frame++) {
            symbol_t sent[MAX_LENGTH], first[MAX_LENGTH], second[MAX_LENGTH];
            float soft[MAX_BITS];
            random_codeword(shorter, sent);
            CHECK(!softrs_encode(full, sent + softrs_message_offset(shorter), (size_t)o.k, first,
                                 NULL));
            CHECK(same_symbols(first, sent, o.n));
            add_noise(shorter, sent, 0.25 + 0.03 * frame, soft);
            CHECK(softrs_decode(cut, soft, first).stage == softrs_decode(own, soft, second).stage);
            CHECK(same_symbols(first, second, o.n));
        }
        softrs_decoder_destroy(cut);
        softrs_decoder_destroy(own);
        softrs_code_destroy(shorter);
        softrs_code_destroy(full);
    }
}

/* Makes and destroys something that uses the code. */
typedef softrs_status code_user(const softrs_code *code, softrs_error *error);

/* Fails the first allocation, then the second, and so on until all succeed. */
static void fail_each_allocation(int interleave, code_user *use)
{
    const softrs_code_options options = {
        .size = sizeof options, .n = 255, .k = 223, .m = SYMBOL_BITS, .interleave = interleave};
    softrs_status status = SOFTRS_NO_MEMORY;
    for (failing_allocation = 1; status; failing_allocation++) {
        softrs_code *code;
        softrs_error error = {""};
        allocations = 0;
        if (!(status = softrs_code_create(&options, &code, &error)))
            status = use(code, &error);
        CHECK(status ? status == SOFTRS_NO_MEMORY && strstr(error.message, "no memory")
                     : allocations < failing_allocation);
        softrs_code_destroy(code);
    }
    CHECK(failing_allocation > 7);
    failing_allocation = 0;
}

static softrs_status use_decoder(const softrs_code *code, softrs_error *error)
{
    softrs_decoder *decoder;
    const softrs_status status = softrs_decoder_create(code, NULL, &decoder, error);
    CHECK(!status || !decoder);
    softrs_decoder_destroy(decoder);
    return status;
}

static void each_allocation_of_a_code_and_its_decoder_may_fail(void)
{
    fail_each_allocation(2, use_decoder);
}

static void a_code_of_the_other_width_is_refused_and_nothing_is_written(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 15, .k = 9, .m = WIDE ? 8 : 9});
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "reduced"});
    const symbol_t zeros[15] = {0};
    symbol_t out[15] = {1};
    float soft[15 << 9] = {0};
    const bool ok = true;
    softrs_error error;
    softrs_result result;
    softrs_trace *trace;
    softrs_shift shift;
    size_t count;
    CHECK(softrs_encode(code, zeros, 9, out, &error) == SOFTRS_INVALID);
    CHECK(strstr(error.message, WIDE ? "softrs_encode() with uint8_t" : "softrs_encode16()"));
    CHECK(softrs_reliability(code, soft, 0, out, soft, NULL));
    CHECK(!softrs_decode(decoder, soft, out).ok && !softrs_decode_llrs(decoder, soft, out).ok);
    CHECK(WIDE || !softrs_decode_likelihoods(decoder, soft, true, (uint8_t *)out).ok);
    CHECK(WIDE || !softrs_decode_powers(decoder, soft, (uint8_t *)out).ok);
    CHECK(softrs_decode_symbols(decoder, zeros, NULL, NULL, out, &result, NULL) && !result.ok);
    CHECK(softrs_list(decoder, zeros, NULL, 0, out, &count, NULL) && count == 0);
    CHECK(softrs_trace_create(decoder, zeros, NULL, 0, &trace, NULL) && !trace);
    CHECK(softrs_find_shift(code, soft, 15, zeros, &ok, 1, &shift, NULL));
    CHECK(out[0] == 1);
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

#if !defined(SOFTRS_WIDE)
static softrs_status use_deframer(const softrs_code *code, softrs_error *error)
{
    softrs_deframer *deframer;
    const softrs_status status = softrs_deframer_create(code, SOFTRS_CCSDS, NULL, &deframer, error);
    CHECK(!status || !deframer);
    softrs_deframer_destroy(deframer);
    return status;
}

static void each_allocation_of_a_deframer_may_fail(void)
{
    fail_each_allocation(1, use_deframer);
}

static void what_was_padding_in_the_options_is_read_only_by_graded(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 63, .k = 31});
    softrs_decoder *const decoder = make_decoder(code, (softrs_decoder_options){.conditions = -7});
    CHECK(decoder && softrs_decoder_describe(decoder)->options.conditions == 0);
    CHECK(!make_decoder(code, (softrs_decoder_options){.algorithm = "graded", .conditions = -7}));
    CHECK(sizeof(void *) != 8 || sizeof(softrs_decoder_options) == 48);
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

static void options_from_an_older_caller_get_defaults_for_the_rest(void)
{
    softrs_code_options options = {
        .size = offsetof(softrs_code_options, m), .n = 63, .k = 31, .m = 99};
    softrs_code *code;
    softrs_error error;
    CHECK(!softrs_code_create(&options, &code, NULL) && softrs_code_describe(code)->m == 6);
    softrs_code_destroy(code);
    options.size = 0;
    CHECK(softrs_code_create(&options, &code, &error) == SOFTRS_INVALID &&
          strstr(error.message, "size = 0"));
}

static void an_older_caller_can_copy_a_description_to_make_another_code(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 63, .k = 31});
    softrs_code_options copy;
    memset(&copy, 0xff, sizeof copy);
    memcpy(&copy, softrs_code_describe(code), offsetof(softrs_code_options, points16));
    copy.interleave = 2;
    softrs_code *deeper;
    CHECK(!softrs_code_create(&copy, &deeper, NULL) &&
          softrs_code_describe(deeper)->interleave == 2);
    softrs_code_destroy(deeper);
    softrs_code_destroy(code);
}

static void a_refused_change_leaves_the_decoder_as_it_was(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 63, .k = 31});
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "reduced", .tau = 19, .L = 15});
    const softrs_decoder_options bad = {.size = sizeof bad, .tau = 30, .L = 5},
                                 other = {.size = sizeof other, .algorithm = "kv"};
    CHECK(softrs_decoder_configure(decoder, &bad, NULL) &&
          softrs_decoder_configure(decoder, &other, NULL));
    CHECK(softrs_decoder_set_length(decoder, 32, NULL) &&
          softrs_decoder_set_length(decoder, 64, NULL));
    CHECK(softrs_decoder_describe(decoder)->options.L == 15 &&
          softrs_decoder_describe(decoder)->conditions == 315);
    softrs_decoder_destroy(decoder);
    softrs_code_destroy(code);
}

static void a_deframers_decoder_keeps_its_strict_guard_when_it_is_configured(void)
{
    softrs_code *const code = make_code((softrs_code_options){.n = 255, .k = 223});
    softrs_deframer *deframer;
    CHECK(!softrs_deframer_create(code, SOFTRS_CCSDS, NULL, &deframer, NULL));
    softrs_decoder *const decoder = softrs_deframer_decoder(deframer);
    const softrs_decoder_options low = {.size = sizeof low, .effort = "low"};
    CHECK(!softrs_decoder_configure(decoder, &low, NULL));
    CHECK(softrs_decoder_describe(decoder)->options.max_false_accept == 1e-9);
    softrs_deframer_destroy(deframer);
    softrs_code_destroy(code);
}

#endif

const test interface_tests[] = {
    TEST(a_decoder_allocates_only_when_it_is_made),
    TEST(a_shortened_frame_is_a_frame_of_the_shorter_preset),
    TEST(a_code_of_the_other_width_is_refused_and_nothing_is_written),
    TEST(each_allocation_of_a_code_and_its_decoder_may_fail),
#if !defined(SOFTRS_WIDE)
    TEST(each_allocation_of_a_deframer_may_fail),
    TEST(what_was_padding_in_the_options_is_read_only_by_graded),
    TEST(options_from_an_older_caller_get_defaults_for_the_rest),
    TEST(an_older_caller_can_copy_a_description_to_make_another_code),
    TEST(a_refused_change_leaves_the_decoder_as_it_was),
    TEST(a_deframers_decoder_keeps_its_strict_guard_when_it_is_configured),
#endif
    {0}};
