/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "carrier.h"

#include <string.h>

/*
 * Nats that a tone needs where the last one leads, and anywhere. One that is not sure needs a
 * second.
 */
static const float FOLLOWED = 6, FOUND = 7, SURE = 16;

/*
 * A followed tone can be an idle pattern's, or a side tone of the signal. So the band is searched
 * again now and then, and whenever a channel this far away has more power. Another signal must be
 * this much stronger to take over. A side tone, half a baud rate from the carrier, can have two
 * thirds of its strength, and gives way to any that is stronger.
 */
static const float ELSEWHERE = 0.3F, STRONGER = 1.5F;
enum { SEARCH_PERIOD = 64, LONGEST_COAST = 16, NARROWING = 8 };

/* Of a wide search. Channels lie so close that the matched filter of one always fits. */
static const int CHANNELS_A_BAUD[] = {[BPSK] = 4, [QPSK] = 8, [OQPSK] = 16};
enum { SEARCHED_CHANNELS = 5, MOST_CHANNELS = 4096 };

/* The level is the mean over a few blocks, in which one counts as this many medians at most. */
enum { LEVEL_REACH = 4, LEVEL_BLOCKS = 2 * LEVEL_REACH + 1 };
static const float LOUDEST_BLOCK = 3;

static int hop_of(const carrier *c)
{
    return c->channels.size / 2;
}

bool carrier_init(carrier *c, workshop *w, carrier_plan plan)
{
    *c = (carrier){.run = w->run,
                   .plan = plan,
                   .drifts = (int)lround(plan.drift / drift_step(plan.kind, plan.symbols)),
                   .last_place = INT32_MIN,
                   .before_place = INT32_MIN};
    const int64_t kept = (int64_t)SPS * plan.kept;
    return channels_init(&c->channels, w, plan.kind, plan.symbols, plan.parts) &&
           tone_search_init(&c->wide, w, plan.kind, plan.symbols, 1) &&
           tone_search_init(&c->narrow, w, plan.kind, plan.symbols, NARROWING) &&
           tape_init(&c->tones, w, sizeof(tone), STRETCHES_AHEAD + 1) &&
           tape_init(&c->frequencies, w, sizeof(double), 4 * plan.kept / plan.symbols) &&
           tape_init(&c->centred, w, sizeof(iq), c->channels.size) &&
           matched_filter_init(&c->matched_filter, w, plan.parts, ROLLOFF) &&
           tape_init(&c->filtered, w, sizeof(iq), kept) &&
           tape_init(&c->powers, w, sizeof(float), LEVEL_BLOCKS) &&
           tape_init(&c->out, w, sizeof(iq), kept);
}

/* ---- Finding it ---- */

static double change_in(const carrier *c, double drift_steps, int64_t stretches)
{
    return drift_steps * drift_step(c->plan.kind, c->plan.symbols) * (double)stretches *
           c->plan.symbols / 2;
}

static bool is_within_drift(const carrier *c, double change, int64_t stretches)
{
    return stretches <= LONGEST_COAST && fabs(change) <= change_in(c, c->drifts + 2, stretches);
}

static tone follow(carrier *c)
{
    const int64_t since = c->tones.end - c->last_place;
    if (since > LONGEST_COAST)
        return (tone){0};
    const int drifts = min_int(1 + (int)since, c->drifts);
    const tone expected = {c->last.frequency + change_in(c, c->last.drift, since),
                           clamped(c->last.drift, drifts - c->drifts, c->drifts - drifts), 0};
    return find_tone(&c->narrow, &c->channels, expected, change_in(c, drifts + 2, since), drifts);
}

/* The search band in channels, each with the power by which it stands out from its flanks. */
typedef struct band_survey {
    int count;
    double first, spacing;
    float merits[MOST_CHANNELS];
} band_survey;

static float merit_at(const carrier *c, double frequency)
{
    const double flank = 1.25;
    return power_near(&c->channels, frequency) - (power_near(&c->channels, frequency - flank) +
                                                  power_near(&c->channels, frequency + flank)) /
                                                     2;
}

static void survey_band(const carrier *c, band_survey *s)
{
    const double width = c->window.highest - c->window.lowest;
    s->count = clamped((int)ceil(width * CHANNELS_A_BAUD[c->plan.kind]), 1, MOST_CHANNELS);
    s->spacing = width / s->count;
    s->first = c->window.lowest + s->spacing / 2;
    for (int i = 0; i < s->count; i++)
        s->merits[i] = merit_at(c, s->first + i * s->spacing);
}

static bool looks_stronger_elsewhere(const carrier *c, const band_survey *s, double frequency)
{
    const int best = index_of_largest(s->merits, s->count);
    return fabs(s->first + best * s->spacing - frequency) > ELSEWHERE &&
           s->merits[best] > merit_at(c, frequency);
}

/* Whether the power falls off just past a signal's edges, by more than it mostly does in noise. */
static bool stands_out(const carrier *c, double frequency)
{
    const double edge = 0.875, width = 0.25;
    const float two_deviations = 2 * sqrtf(3 / (float)c->plan.symbols);
    return power_in(&c->channels, frequency - edge, width) +
               power_in(&c->channels, frequency + edge, width) <
           2 * (1 - two_deviations) * power_near(&c->channels, frequency);
}

/* One channel is searched in turn, and then the best, as long as they stand out. */
static tone search_band(carrier *c, band_survey *s)
{
    c->visited = (c->visited + 1) % s->count;
    s->merits[c->visited] = INFINITY;
    tone best = {0};
    for (int i = 0; i < min_int(s->count, SEARCHED_CHANNELS + 1); i++) {
        const int channel = index_of_largest(s->merits, s->count);
        const double frequency = s->first + channel * s->spacing;
        if (i > 0 && !stands_out(c, frequency))
            break;
        const tone found =
            find_tone(&c->wide, &c->channels, (tone){frequency, 0, 0}, s->spacing / 2, c->drifts);
        best = found.nats > best.nats ? found : best;
        s->merits[channel] = -INFINITY;
    }
    return best.nats > FOUND ? best : (tone){0};
}

static tone best_tone(carrier *c)
{
    band_survey band;
    survey_band(c, &band);
    const tone followed = follow(c);
    if (!(followed.nats > FOLLOWED))
        return search_band(c, &band);
    if (c->tones.end % SEARCH_PERIOD && !looks_stronger_elsewhere(c, &band, followed.frequency))
        return followed;
    /* A narrow search cannot tell a strong tone from a very strong one. */
    const tone rival = search_band(c, &band),
               own = find_tone(&c->wide, &c->channels, followed, 0, 0);
    const float lead = fabs(rival.frequency - followed.frequency) < 1 ? 1 : STRONGER;
    return rival.nats > larger(lead * own.nats, STRONGER * FOLLOWED) ? rival : followed;
}

static void add_tone(carrier *c, const iq *samples)
{
    const tone found = analyse(&c->channels, samples, c->window.middle) ? best_tone(c) : (tone){0};
    const int64_t place = c->tones.end, since = place - c->last_place;
    const bool goes_on =
        found.nats > 0 && is_within_drift(c, found.frequency - c->last.frequency, since);
    tone *const added = tape_extend(&c->tones, 1);
    *added = goes_on || found.nats > SURE ? found : (tone){0};
    if (goes_on && since == 1)
        added[-1] = c->last;
    if (found.nats > 0) {
        c->last = found;
        c->last_place = place;
    }
}

/* Across a fade the frequency runs straight. Between bursts each keeps its own. */
static double choose_frequency(carrier *c, int64_t place)
{
    const tone *const tones = tape_at(&c->tones, place);
    if (tones->nats > 0) {
        c->before = *tones;
        c->before_place = place;
    }
    const int64_t since = place - c->before_place;
    for (int until = 1; since && until <= STRETCHES_AHEAD; until++) {
        const tone next = tones[until];
        if (next.nats == 0)
            continue;
        const double change = next.frequency - c->before.frequency;
        if (is_within_drift(c, change, since + until))
            return c->before.frequency + change * (double)since / (double)(since + until);
        if (until <= since)
            return next.frequency - change_in(c, next.drift, until);
        break;
    }
    return c->before.frequency +
           change_in(c, c->before.drift, since < STRETCHES_AHEAD ? since : STRETCHES_AHEAD);
}

double carrier_at(const carrier *c, double time)
{
    const int64_t place = llround(2 * time / c->plan.symbols);
    return *(const double *)tape_at(&c->frequencies,
                                    place < c->frequencies.end ? place : c->frequencies.end - 1);
}

/* ---- Removing it ---- */

/*
 * The samples between the middles of the last two stretches. A jump is another signal, and a glide
 * would suit neither. The new one gets them all, as no code protects its sync word.
 */
static void centre_hop(carrier *c, const tape *wide)
{
    enum { PIECE = 256 };
    const double *const ends = tape_at(&c->frequencies, c->frequencies.end - 2),
                        sps = SPS * c->plan.parts;
    const double first = is_within_drift(c, ends[1] - ends[0], 1) ? ends[0] : ends[1];
    const double slope = (ends[1] - first) / sps / hop_of(c);
    const iq *const samples = tape_at(wide, c->centred.end);
    iq *const out =
        memcpy(tape_extend(&c->centred, hop_of(c)), samples, (size_t)hop_of(c) * sizeof *out);
    for (int at = 0; at < hop_of(c); at += PIECE) {
        const double rate = remainder(first / sps, 1) + slope * at;
        const float start = (float)-c->phase, step = (float)-rate, bend = (float)(-slope / 2);
        float turns[PIECE];
        for (int n = 0; n < PIECE; n++)
            turns[n] = start + (float)n * (step + (float)n * bend);
        c->run->rotate(out + at, turns, PIECE);
        c->phase = fraction(c->phase + PIECE * (rate + PIECE * slope / 2));
    }
    resample(&c->matched_filter, &c->centred, &c->filtered);
}

static float median_of(const float *powers)
{
    for (int i = 0; i < LEVEL_BLOCKS; i++) {
        int below = 0, equal = 0;
        for (int j = 0; j < LEVEL_BLOCKS; j++) {
            below += powers[j] < powers[i];
            equal += powers[j] == powers[i];
        }
        if (below <= LEVEL_REACH && below + equal > LEVEL_REACH)
            return powers[i];
    }
    return 0;
}

static void level_block(carrier *c)
{
    const float *const powers = tape_at(&c->powers, c->powers.end - LEVEL_BLOCKS),
                       most = LOUDEST_BLOCK * median_of(powers);
    float level = 0;
    for (int i = 0; i < LEVEL_BLOCKS; i++)
        level += smaller(powers[i], most) / LEVEL_BLOCKS;
    level = larger(level, powers[LEVEL_REACH] / LOUDEST_BLOCK);
    const float *const samples = tape_at(&c->filtered, c->out.end);
    float *const out = memset(tape_extend(&c->out, BLOCK_SAMPLES), 0, BLOCK_SAMPLES * sizeof(iq));
    if (isnormal(level))
        c->run->add_scaled(out, samples, 1 / sqrtf(level), 2 * BLOCK_SAMPLES);
}

void find_carrier(carrier *c, const tape *wide, search_window window)
{
    c->window = window;
    add_tone(c, tape_at(wide, (c->tones.end - 1) * hop_of(c)));
    if (c->tones.end <= STRETCHES_AHEAD)
        return;
    const double frequency = choose_frequency(c, c->frequencies.end);
    *(double *)tape_extend(&c->frequencies, 1) = frequency;
    if (c->frequencies.end > 1)
        centre_hop(c, wide);
    while ((c->powers.end + 1) * BLOCK_SAMPLES <= c->filtered.end) {
        const float power =
            mean_power(tape_at(&c->filtered, c->powers.end * BLOCK_SAMPLES), BLOCK_SAMPLES);
        *(float *)tape_extend(&c->powers, 1) = power;
        if (c->powers.end > LEVEL_REACH)
            level_block(c);
    }
}
