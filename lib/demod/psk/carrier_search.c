/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "carrier_search.h"

/* Nats that a tone needs where a track predicts one, and anywhere else. */
static const float FOLLOWED = 6, FOUND = 7;

/* Nats above which one tone is believed by itself. A weaker one needs a second that agrees. */
static const float SURE = 16;

/*
 * A followed tone can be an idle pattern's, or a side tone of the signal. So the search is repeated
 * whenever a channel over this many baud rates away is more prominent.
 */
static const float ELSEWHERE = 0.3F;

/* The search is also repeated once in this many segments. */
enum { SEARCH_PERIOD = 64 };

/*
 * Another signal takes over a track if its tone has this many times the nats. A side tone of the
 * same signal can have two thirds of the carrier's, so beats() asks for no such lead over one.
 */
static const float STRONGER = 1.5F;

/* Baud rates from a carrier within which its side tones lie. They are half a baud rate from it. */
static const double SIDE_TONES = 0.625;

/* Segments without a tone for which a track still predicts its carrier. */
enum { LONGEST_COAST = 16 };

/* Symbols that the narrow search sums before its FFT, which is that many times shorter. */
enum { NARROWING = 8 };

/*
 * Channels of a wide search in one baud rate: so many that the matched filter of one always fits.
 */
static const int CHANNELS_A_BAUD[] = {[BPSK] = 4, [QPSK] = 8, [OQPSK] = 16};

/* Of at most MOST_CHANNELS in the band, this many of the best are searched for a tone. */
enum { SEARCHED_CHANNELS = 5, MOST_CHANNELS = 4096 };

/* A second signal is sought only in a channel with this many times the power of its flanks. */
static const float CLEAR_RISE = 1.4F;

/* A channel with this many times less power than a followed signal can be that one's side lobe. */
static const float SIDE_LOBE = 10;

/* A channel with this many times a followed one's power is no part of its signal. */
static const float FAR_STRONGER = 3;

bool carrier_search_init(carrier_search *s, arena *mem, carrier_plan plan)
{
    *s = (carrier_search){.plan = plan,
                          .drifts = (int)lround(plan.drift / drift_step(plan.kind, plan.symbols))};
    for (carrier_track *t = s->tracks; t < s->tracks + plan.tracks; t++) {
        t->last_place = t->sure_place = t->before_place = INT32_MIN;
        if (!tape_init(&t->tones, mem, sizeof(tone), SEGMENTS_AHEAD + 1))
            return false;
    }
    return channeliser_init(&s->channeliser, mem, plan.kind, plan.symbols, plan.oversampling) &&
           tone_search_init(&s->wide, mem, plan.kind, plan.symbols, 1) &&
           tone_search_init(&s->narrow, mem, plan.kind, plan.symbols, NARROWING);
}

static double change_in(const carrier_search *s, double drift_steps, int64_t segments)
{
    return drift_steps * drift_step(s->plan.kind, s->plan.symbols) * (double)segments *
           s->plan.symbols / 2;
}

bool is_within_drift(const carrier_search *s, double change, int64_t segments)
{
    return segments <= LONGEST_COAST && fabs(change) <= change_in(s, s->drifts + 2, segments);
}

/*
 * Seeks a track's tone where its last one predicts it. A signal that has left the search range is
 * followed for the length of a frame.
 */
static tone follow(carrier_search *s, carrier_track *t)
{
    const int64_t since = s->place - t->last_place;
    const bool in_range = fabs(t->last.frequency - s->window.wanted) <= s->window.range;
    t->outside = in_range || since > LONGEST_COAST ? 0 : t->outside + 1;
    if (since > LONGEST_COAST || t->outside > 2 * s->plan.frame / s->plan.symbols + 1)
        return (tone){0};
    const int drifts = min_int(1 + (int)since, s->drifts);
    const tone expected = {t->last.frequency + change_in(s, t->last.drift, since),
                           clamped(t->last.drift, drifts - s->drifts, s->drifts - drifts), 0};
    const tone found =
        find_tone(&s->narrow, &s->channeliser, expected, change_in(s, drifts + 2, since), drifts);
    return found.nats > FOLLOWED && found.frequency >= s->plan.least &&
                   found.frequency <= s->plan.most
               ? found
               : (tone){0};
}

/* Part of the band as evenly spaced channels, each with its prominence. */
typedef struct band_scan {
    int count;
    double first, spacing;
    float prominences[MOST_CHANNELS];
} band_scan;

/* The power by which a channel exceeds its flanks. A stronger flank counts as equal to it. */
static float prominence_at(const carrier_search *s, double frequency)
{
    /* Baud rates from the channel to the middle of each flank. */
    const double flank = 1.25;
    const float power = power_near(&s->channeliser, frequency);
    return power - (smaller(power_near(&s->channeliser, frequency - flank), power) +
                    smaller(power_near(&s->channeliser, frequency + flank), power)) /
                       2;
}

static void scan_band(const carrier_search *s, double lowest, double highest, band_scan *b)
{
    b->count =
        clamped((int)ceil((highest - lowest) * CHANNELS_A_BAUD[s->plan.kind]), 1, MOST_CHANNELS);
    b->spacing = (highest - lowest) / b->count;
    b->first = lowest + b->spacing / 2;
    for (int i = 0; i < b->count; i++)
        b->prominences[i] = prominence_at(s, b->first + i * b->spacing);
}

static bool looks_stronger_elsewhere(const carrier_search *s, const band_scan *b, double frequency)
{
    const float own = prominence_at(s, frequency);
    bool stronger = false;
    for (int i = 0; i < b->count; i++)
        stronger |=
            fabs(b->first + i * b->spacing - frequency) > ELSEWHERE && b->prominences[i] > own;
    return stronger;
}

/* The power just past a signal's lower edge if `side` is -1, or its upper edge if it is 1. */
static float flank_at(const carrier_search *s, double frequency, double side)
{
    /* Baud rates from the carrier to the middle of that band, and the band's width. */
    const double edge = 0.875, width = 0.25;
    return power_in(&s->channeliser, frequency + side * edge, width);
}

/* Whether the power falls at a channel's flanks, by more than it mostly does in noise. */
static bool stands_out(const carrier_search *s, double frequency)
{
    const float two_deviations = 2 * sqrtf(3 / (float)s->plan.symbols);
    const float power = power_near(&s->channeliser, frequency);
    return smaller(flank_at(s, frequency, -1), power) + smaller(flank_at(s, frequency, 1), power) <
           2 * (1 - two_deviations) * power;
}

static float power_at(const carrier_search *s, tone t)
{
    return t.nats > 0 ? power_near(&s->channeliser, t.frequency) : 0;
}

/*
 * Whether `a` is the better tone: by the factor `lead` if they are of two signals. A strong
 * signal's side tones are as clear as its carrier's, so within one signal the power around each
 * counts too.
 */
static bool beats(const carrier_search *s, tone a, tone b, float lead)
{
    return b.nats > 0 && fabs(a.frequency - b.frequency) < CHANNEL_SPACING
               ? a.nats * power_at(s, a) > b.nats * power_at(s, b)
               : a.nats > lead * b.nats;
}

static tone search_channel(carrier_search *s, band_scan *b, int channel, tone best)
{
    const tone found =
        find_tone(&s->wide, &s->channeliser, (tone){b->first + channel * b->spacing, 0, 0},
                  b->spacing / 2, s->drifts);
    b->prominences[channel] = -INFINITY;
    return found.nats > FOUND && beats(s, found, best, 1) ? found : best;
}

/* Searches one channel in rotation, and then the most prominent, as long as they stand out. */
static tone search_band(carrier_search *s, band_scan *b)
{
    s->visited = (s->visited + 1) % b->count;
    tone best = search_channel(s, b, s->visited, (tone){0});
    for (int i = 0; i < min_int(b->count - 1, SEARCHED_CHANNELS); i++) {
        const int channel = index_of_largest(b->prominences, b->count);
        if (!stands_out(s, b->first + channel * b->spacing))
            break;
        best = search_channel(s, b, channel, best);
    }
    return best;
}

/*
 * Returns the followed tone, or a better one of the same signal. With only one track, the better
 * one may be of any signal.
 */
static tone check_followed(carrier_search *s, tone followed)
{
    band_scan band;
    if (s->plan.tracks > 1)
        scan_band(s, fmax(followed.frequency - SIDE_TONES, s->plan.least),
                  fmin(followed.frequency + SIDE_TONES, s->plan.most), &band);
    else
        scan_band(s, s->window.lowest, s->window.highest, &band);
    if (s->place % SEARCH_PERIOD && !looks_stronger_elsewhere(s, &band, followed.frequency))
        return followed;
    /* A narrow search cannot tell a strong tone from a very strong one. */
    const tone rival = search_band(s, &band),
               own = find_tone(&s->wide, &s->channeliser, followed, 0, 0);
    return rival.nats > STRONGER * FOLLOWED && beats(s, rival, own, STRONGER) ? rival : followed;
}

/* Moves from side tone to side tone, towards the carrier. */
static tone climb(carrier_search *s, tone from)
{
    enum { MOST_STEPS = 3 };
    for (int step = 0; from.nats > 0 && step < MOST_STEPS; step++) {
        const double before = from.frequency;
        from = check_followed(s, from);
        if (fabs(from.frequency - before) < ELSEWHERE)
            break;
    }
    return from;
}

/*
 * Whether a channel may hold a signal other than those followed. The flank that faces a followed
 * signal is not looked at, as that signal can fill it.
 */
static bool may_be_another(const carrier_search *s, const tone *followed, double frequency)
{
    const float power = power_near(&s->channeliser, frequency);
    float flanks[2] = {flank_at(s, frequency, -1), flank_at(s, frequency, 1)};
    for (const tone *f = followed; f < followed + s->plan.tracks; f++) {
        const double away = f->frequency - frequency;
        if (f->nats == 0 || power > FAR_STRONGER * power_at(s, *f))
            continue;
        if (fabs(away) < CHANNEL_SPACING ||
            (power_near(&s->channeliser, f->frequency) > SIDE_LOBE * power &&
             2 * power_near(&s->channeliser, f->frequency + away) > power))
            return false;
        if (fabs(away) < 2)
            flanks[away > 0] = 0;
    }
    return power > CLEAR_RISE * larger(flanks[0], flanks[1]);
}

/*
 * While a signal is followed, only channels that clearly hold another are searched. Otherwise a
 * lone signal would cost twice the work.
 */
static tone find_new_carrier(carrier_search *s, const tone *followed)
{
    band_scan band;
    scan_band(s, s->window.lowest, s->window.highest, &band);
    if (followed[0].nats == 0 && followed[1].nats == 0)
        return search_band(s, &band);
    for (int i = 0; i < band.count; i++) {
        const double frequency = band.first + i * band.spacing;
        band.prominences[i] = may_be_another(s, followed, frequency)
                                  ? power_near(&s->channeliser, frequency)
                                  : -INFINITY;
    }
    tone best = {0};
    for (int i = 0; i < SEARCHED_CHANNELS; i++) {
        const int channel = index_of_largest(band.prominences, band.count);
        if (isfinite(band.prominences[channel]))
            best = search_channel(s, &band, channel, best);
    }
    return best;
}

/* What it costs to give a track to a new carrier, from the least to the most. */
typedef enum takeover_cost {
    RETURNED, /* the track has just lost a signal at that frequency */
    FREE,     /* it has had no signal for long */
    WAITING,  /* it has just lost another signal, which may come back */
    YIELDING, /* it has the weaker signal, and the new one is nearer or the strongest */
    REFUSING  /* it keeps its signal */
} takeover_cost;

static takeover_cost takeover_cost_of(const carrier_search *s, int track, const tone *found,
                                      tone new_carrier)
{
    const carrier_track *const t = &s->tracks[track];
    const tone own = found[track], other = found[1 - track];
    if (own.nats == 0)
        return s->place - t->sure_place > LONGEST_COAST                            ? FREE
               : fabs(t->last.frequency - new_carrier.frequency) < CHANNEL_SPACING ? RETURNED
                                                                                   : WAITING;
    const bool is_nearer =
        fabs(new_carrier.frequency - s->window.wanted) < fabs(own.frequency - s->window.wanted);
    return power_at(s, own) < power_at(s, other) &&
                   (is_nearer || power_at(s, new_carrier) > power_at(s, other))
               ? YIELDING
               : REFUSING;
}

static void add_new_carrier(carrier_search *s, tone *found)
{
    const tone new_carrier = climb(s, find_new_carrier(s, found));
    const int track = s->plan.tracks > 1 && takeover_cost_of(s, 1, found, new_carrier) <
                                                takeover_cost_of(s, 0, found, new_carrier);
    if (new_carrier.nats > 0 && takeover_cost_of(s, track, found, new_carrier) != REFUSING)
        found[track] = new_carrier;
}

/* A tone is confirmed if it is sure, or continues the last one, which it then confirms too. */
static void add_tone(const carrier_search *s, carrier_track *t, tone found)
{
    const int64_t since = s->place - t->last_place;
    const bool goes_on =
        found.nats > 0 && is_within_drift(s, found.frequency - t->last.frequency, since);
    tone *const added = tape_extend(&t->tones, 1);
    *added = goes_on || found.nats > SURE ? found : (tone){0};
    if (goes_on && since == 1)
        added[-1] = t->last;
    if (added->nats > 0)
        t->sure_place = s->place;
    if (found.nats > 0) {
        t->last = found;
        t->last_place = s->place;
    }
}

void search_segment(carrier_search *s, const tape *wide, search_window window)
{
    s->window = window;
    tone found[CARRIER_TRACKS] = {{0}};
    if (analyse(&s->channeliser, tape_at(wide, (s->place - 1) * hop_of(s)), window.middle)) {
        for (int i = 0; i < s->plan.tracks; i++)
            found[i] = climb(s, follow(s, &s->tracks[i]));
        if (s->plan.tracks > 1 || found[0].nats == 0)
            add_new_carrier(s, found);
        if (found[0].nats > 0 && found[1].nats > 0 &&
            fabs(found[1].frequency - found[0].frequency) < CHANNEL_SPACING)
            found[power_at(s, found[1]) <= power_at(s, found[0])] = (tone){0};
    }
    for (int i = 0; i < s->plan.tracks; i++)
        add_tone(s, &s->tracks[i], found[i]);
    s->place++;
}

/* Across a fade the frequency is interpolated. Between two bursts, the nearer is extrapolated. */
static double frequency_at(const carrier_search *s, carrier_track *t, int64_t place)
{
    const tone *const tones = tape_at(&t->tones, place);
    if (tones->nats > 0) {
        t->before = *tones;
        t->before_place = place;
    }
    const int64_t since = place - t->before_place;
    for (int until = 1; since && until <= SEGMENTS_AHEAD; until++) {
        const tone next = tones[until];
        if (next.nats == 0)
            continue;
        const double change = next.frequency - t->before.frequency;
        if (is_within_drift(s, change, since + until))
            return t->before.frequency + change * (double)since / (double)(since + until);
        if (until <= since)
            return next.frequency - change_in(s, next.drift, until);
        break;
    }
    return t->before.frequency +
           change_in(s, t->before.drift, since < SEGMENTS_AHEAD ? since : SEGMENTS_AHEAD);
}

carrier_estimate choose_frequency(carrier_search *s, int track)
{
    const int64_t place = s->place - 1 - SEGMENTS_AHEAD;
    const double frequency = frequency_at(s, &s->tracks[track], place);
    return (carrier_estimate){frequency, s->tracks[track].before_place == place};
}
