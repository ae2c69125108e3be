/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The list decoders against their theorems, and against a search of all codewords. */
#include "checks.h"
#include "stages/stages.h"

#include <math.h>

static symbol_t list[SOFTRS_MAX_LIST * MAX_N];

static size_t list_of(const softrs_code *code, softrs_decoder *decoder, const symbol_t *symbols,
                      const float *eta)
{
    const int n = softrs_code_describe(code)->n;
    size_t count;
    CHECK(!softrs_list(decoder, symbols, eta, 0, list, &count, NULL));
    double previous = 0;
    for (const symbol_t *word = list; word < list + count * (size_t)n; word += n) {
        CHECK(is_codeword(code, word));
        double cost = 0;
        for (int j = 0; j < n; j++)
            cost += word[j] != symbols[j] ? eta[j] : 0;
        CHECK(cost >= previous);
        previous = cost;
    }
    return count;
}

static bool listed(const symbol_t *word, size_t count, int n)
{
    size_t times = 0;
    for (size_t i = 0; i < count; i++)
        times += same_symbols(list + i * (size_t)n, word, n);
    CHECK(times <= 1);
    return times;
}

static int distance(const symbol_t *a, const symbol_t *b, const symbol_t *positions, int count)
{
    int total = 0;
    for (int i = 0; i < count; i++)
        total += a[positions[i]] != b[positions[i]];
    return total;
}

static void rank_at_random(int n, symbol_t *order, float *eta)
{
    shuffle(order, n);
    for (int i = 0; i < n; i++)
        eta[order[i]] = (float)i + 1;
}

/* Few words are long, as those take long to set up. */
static int random_length(int m)
{
    const int longest = min_int(1 << m, !WIDE || below(30) ? 600 : SOFTRS_MAX_SEARCHED);
    return below(2) ? longest : between(3, longest);
}

static bool guaranteed(const softrs_decoder_info *p, int errors, int errors_in_L)
{
    return p->s * errors_in_L + p->ell * (p->options.tau - errors) >= p->s * p->tau_L;
}

static softrs_decoder *random_reduced_decoder(const softrs_code *code)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    const int r = o->n - o->k;
    softrs_decoder *const decoder =
        make_decoder(code, (softrs_decoder_options){.algorithm = "reduced"});
    for (;;) {
        softrs_parameters p = {.tau = between(r / 2 + 1, r), .L = between(1, min_int(o->n, 256))};
        if (softrs_decoder_set_parameters(decoder, &p, NULL))
            continue;
        if (below(2))
            p = (softrs_parameters){p.tau, p.L, below(2) * below(p.L + 1), below(2) * below(7),
                                    below(2) * below(20)};
        if (!softrs_decoder_set_parameters(decoder, &p, NULL) &&
            softrs_decoder_describe(decoder)->conditions <= 700)
            return decoder;
    }
}

/* Plants each number of errors with as few of them in the L positions as the guarantee allows. */
static void plant_at_boundary(const softrs_code *code, softrs_decoder *decoder, int *cases)
{
    const softrs_code_options *const o = softrs_code_describe(code);
    const softrs_decoder_info *const p = softrs_decoder_describe(decoder);
    const int L = p->options.L, t = (o->n - o->k) / 2;
    for (int errors = t + 1; errors <= o->n; errors++) {
        int caught = errors > o->n - L ? errors - (o->n - L) : 0;
        while (caught <= L && !guaranteed(p, errors, caught))
            caught++;
        if (caught > L || caught > errors)
            continue;
        symbol_t sent[MAX_N], received[MAX_N], order[MAX_N], inside[MAX_N], outside[MAX_N];
        float eta[MAX_N] = {0};
        random_codeword(code, sent);
        memcpy(received, sent, sizeof sent);
        rank_at_random(o->n, order, eta);
        shuffle(inside, L);
        shuffle(outside, o->n - L);
        for (int i = 0; i < errors; i++)
            received[order[i < caught ? inside[i] : L + outside[i - caught]]] ^=
                (symbol_t)between(1, (1 << o->m) - 1);
        const size_t count = list_of(code, decoder, received, eta);
        if (count == 1 && distance(list, received, order, o->n) <= t)
            continue; /* hard decoding succeeded, with another word */
        CHECK(listed(sent, count, o->n));
        cases[(errors >= p->options.tau) + (errors > p->options.tau)]++;
    }
}

static void reduced_meets_its_guarantee_at_the_boundary(void)
{
    int cases[3] = {0}; /* fewer than tau errors, exactly tau, and more */
    for (int trial = 0; trial < (WIDE ? 320 : 900); trial++) {
        const int m = m_of_trial(trial), n = random_length(m);
        softrs_code *const code =
            random_generalised_code(m, n, n - between(1, n - 1 < 48 ? n - 1 : 48));
        softrs_decoder *const decoder = random_reduced_decoder(code);
        for (int word = 0; word < 3; word++)
            plant_at_boundary(code, decoder, cases);
        softrs_decoder_destroy(decoder);
        softrs_code_destroy(code);
    }
    const int enough = WIDE ? 180 : 500;
    CHECK(cases[0] > enough && cases[1] > enough && cases[2] > enough);
}

/* The least D with (ell + 1) * D - w * ell * (ell + 1) / 2 above the conditions. */
static int degree_needed(const grading *plan, int d, int budget)
{
    int conditions = 0, degree = 0;
    for (int i = 0; i < plan->L; i++)
        conditions += plan->multiplicities[i] * (plan->multiplicities[i] + 1) / 2;
    CHECK(conditions <= budget);
    while ((plan->ell + 1) * (2 * degree - (2 * plan->tau - d) * plan->ell) <= 2 * conditions)
        degree++;
    return degree;
}

/* Puts the errors first in `ranks`, and moves them among the ranks to score just `needed`. */
static int place_errors(const grading *plan, int n, int errors, int needed, symbol_t *ranks)
{
    int score = plan->ell * (plan->tau - errors);
    for (int i = 0; i < n; i++) {
        ranks[i] = (symbol_t)i;
        score += i < errors ? plan->multiplicities[i] : 0;
    }
    for (int swap = 0; swap < 400 && errors < n; swap++) {
        symbol_t *const wrong = ranks + below(errors), *const right =
                                                           ranks + between(errors, n - 1);
        const int changed = score - plan->multiplicities[*wrong] + plan->multiplicities[*right];
        if (changed >= needed && changed <= score) {
            const symbol_t rank = *wrong;
            *wrong = *right;
            *right = rank;
            score = changed;
        }
    }
    return score - needed;
}

static void plant_graded(const softrs_code *code, int conditions, int *exact)
{
    static received_word word;
    const softrs_decoder_options options = {.algorithm = "graded", .conditions = conditions};
    softrs_decoder *const decoder = make_decoder(code, options);
    const int n = code->n, t = code->r / 2, shape = below(4);
    symbol_t sent[MAX_N], received[MAX_N], ranks[MAX_N] = {0};
    float eta[MAX_N] = {0};
    for (int j = 0; j < n; j++)
        eta[j] = shape ? powf(fabsf((float)gaussian()), (float)shape) : (float)between(1, 3);
    list_plan plan;
    grading graded;
    word.code = code;
    random_codeword(code, sent);
    word_from_symbols(&word, sent, eta, NULL);
    CHECK(decoder && !plan_graded(code, &options, &plan, NULL));
    grade_positions(&word, &plan, 0, &graded);
    const int needed = degree_needed(&graded, code->r + 1, conditions);

    for (int errors = t + 1, spare; errors <= n; errors++) {
        if ((spare = place_errors(&graded, n, errors, needed, ranks)) < 0)
            break;
        memcpy(received, sent, sizeof sent);
        for (int i = 0; i < errors; i++)
            received[word.order[ranks[i]]] ^= (symbol_t)between(1, code->gf.size - 1);
        const size_t count = list_of(code, decoder, received, eta);
        if (count == 1 && distance(list, received, word.order, n) <= t)
            continue; /* hard decoding succeeded, with another word */
        CHECK(listed(sent, count, n));
        *exact += spare == 0;
    }
    softrs_decoder_destroy(decoder);
}

static void graded_meets_its_guarantee_at_the_boundary(void)
{
    int exact = 0;
    for (int trial = 0; trial < (WIDE ? 160 : 500); trial++) {
        const int m = m_of_trial(trial), n = random_length(m);
        softrs_code *const code =
            random_generalised_code(m, n, n - between(1, n - 1 < 60 ? n - 1 : 60));
        plant_graded(code, trial % 100 ? between(1, 500) : 3000, &exact);
        softrs_code_destroy(code);
    }
    CHECK(exact > (WIDE ? 130 : 400));
}

/* The paper's code, and those that are small enough to search, have symbols of bytes. */
#if !defined(SOFTRS_WIDE)
static void the_papers_code_has_the_corrected_parameters_and_guarantee(void)
{
    static const int table[][5] = {
        {15, 9, 6, 10, 315}, {25, 12, 4, 8, 250}, {45, 16, 5, 15, 675}, {63, 19, 5, 18, 945}};
    softrs_code *const code = make_code((softrs_code_options){.n = 63, .k = 31, .fcr = 1});
    for (int row = 0; row < 4; row++) {
        softrs_decoder *const decoder = make_decoder(
            code, (softrs_decoder_options){.algorithm = "reduced", .tau = 19, .L = table[row][0]});
        const softrs_decoder_info *const p = softrs_decoder_describe(decoder);
        CHECK(p->tau_L == table[row][1] && p->s == table[row][2] && p->ell == table[row][3] &&
              p->conditions == table[row][4]);
        int cases[3] = {0};
        for (int word = 0; word < 30; word++)
            plant_at_boundary(code, decoder, cases);
        CHECK(cases[0] == 60 && cases[1] == 30 && (cases[2] >= 30) == (row < 3));
        softrs_decoder_destroy(decoder);
    }
    softrs_code_destroy(code);
}

typedef struct tiny_case {
    softrs_code *code;
    const symbol_t *words;
    int count, n, t;
    symbol_t received[16], order[16];
    float eta[16];
} tiny_case;

static void on_tiny_codes(int (*check)(const tiny_case *))
{
    int beyond_hard = 0;
    for (int trial = 0; trial < 150; trial++) {
        const int m = 2 + trial % 3, n = between(3 * (1 << m) / 4, 1 << m),
                  k = between(1, m == 2 ? n - 1 : 12 / m);
        tiny_case c = {.code = random_generalised_code(m, n, k), .n = n, .t = (n - k) / 2};
        symbol_t *const words = all_codewords(c.code, &c.count);
        c.words = words;
        for (int word = 0; word < 8; word++) {
            memcpy(c.received, words + below(c.count) * n, (size_t)n);
            CHECK(is_codeword(c.code, c.received));
            for (int hits = below(2 * n); hits > 0; hits--)
                c.received[below(n)] = (symbol_t)below(1 << m);
            rank_at_random(n, c.order, c.eta);
            beyond_hard += check(&c);
        }
        free(words);
        softrs_code_destroy(c.code);
    }
    CHECK(beyond_hard > 200);
}

static int check_reduced(const tiny_case *c)
{
    softrs_decoder *const decoder = random_reduced_decoder(c->code);
    const softrs_decoder_info *const p = softrs_decoder_describe(decoder);
    const size_t count = list_of(c->code, decoder, c->received, c->eta);
    int covered = 0, missing = 0, within_hard = 0;
    for (const symbol_t *word = c->words; word < c->words + c->count * c->n; word += c->n) {
        const int errors = distance(word, c->received, c->order, c->n);
        if (errors <= c->t) {
            CHECK(count == 1 && listed(word, count, c->n));
            within_hard++;
        } else if (guaranteed(p, errors, distance(word, c->received, c->order, p->options.L))) {
            covered++;
            missing += !listed(word, count, c->n);
        }
    }
    CHECK(within_hard || !missing);
    softrs_decoder_destroy(decoder);
    return within_hard ? 0 : covered;
}

static void reduced_lists_all_that_a_full_search_says_it_must(void)
{
    on_tiny_codes(check_reduced);
}

static int check_radius(const tiny_case *c)
{
    int beyond_hard = 0;
    const int tau = c->t + between(1, 3);
    for (int which = 0; which < 2; which++) {
        softrs_decoder *const decoder = make_decoder(
            c->code, (softrs_decoder_options){.algorithm = which ? "gs" : "wu", .tau = tau});
        if (decoder && softrs_decoder_describe(decoder)->conditions <= 1000) {
            const size_t count = list_of(c->code, decoder, c->received, c->eta);
            for (const symbol_t *word = c->words; word < c->words + c->count * c->n; word += c->n) {
                const int errors = distance(word, c->received, c->order, c->n);
                CHECK(listed(word, count, c->n) == (errors <= tau));
                beyond_hard += errors > c->t && errors <= tau;
            }
        }
        softrs_decoder_destroy(decoder);
    }
    return beyond_hard;
}

static void wu_and_gs_list_exactly_the_words_within_their_radius(void)
{
    on_tiny_codes(check_radius);
}

static int check_gmd(const tiny_case *c)
{
    softrs_decoder *const decoder =
        make_decoder(c->code, (softrs_decoder_options){.algorithm = "gmd", .max_false_accept = 1});
    const size_t count = list_of(c->code, decoder, c->received, c->eta);
    const int r = c->n - softrs_code_describe(c->code)->k;
    const bool hard_ok = count == 1 && distance(list, c->received, c->order, c->n) <= c->t;
    int found = 0;
    for (const symbol_t *word = c->words; !hard_ok && word < c->words + c->count * c->n;
         word += c->n) {
        bool reachable = false;
        for (int erased = 0; erased <= r; erased++)
            reachable |=
                2 * distance(word, c->received, c->order + erased, c->n - erased) + erased <= r;
        CHECK(listed(word, count, c->n) == reachable);
        found += reachable;
    }
    softrs_decoder_destroy(decoder);
    return found;
}

static void gmd_lists_exactly_the_words_that_erasures_reach(void)
{
    on_tiny_codes(check_gmd);
}
#endif

const test lists_tests[] = {TEST(reduced_meets_its_guarantee_at_the_boundary),
                            TEST(graded_meets_its_guarantee_at_the_boundary),

#if !defined(SOFTRS_WIDE)
                            TEST(the_papers_code_has_the_corrected_parameters_and_guarantee),
                            TEST(reduced_lists_all_that_a_full_search_says_it_must),
                            TEST(wu_and_gs_list_exactly_the_words_within_their_radius),
                            TEST(gmd_lists_exactly_the_words_that_erasures_reach),
#endif
                            {0}};
