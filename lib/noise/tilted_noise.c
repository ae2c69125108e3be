/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Carriers are drawn in turn. Each gets true noise, or is pushed towards one of its faces, with
 * odds that depend on what that face's symbol has had so far and on how many faces it has left.
 * The weight is the product of these steps' ratios, so it is exact even where symbols share a
 * carrier.
 */
#include "tilted_noise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The faces of a carrier, and of a symbol. No two of them flip the same bit. */
enum { MAX_FACES = 2, MAX_SYMBOL_FACES = MAX_SYMBOL_BITS };

typedef struct face {
    double toward[2]; /* a unit vector */
    int bit;          /* from the carrier's first */
} face;

typedef struct symbol_state {
    uint8_t faces_left, highest_bin;
    bool tilted;
} symbol_state;

typedef struct factors {
    double of_face[NOISE_BINS];
    /* The mean of a symbol's factors still to come, by its faces left and its highest bin. */
    double outlook[MAX_SYMBOL_FACES + 1][NOISE_BINS];
} factors;

typedef struct sampler {
    const tilted_channel *channel;
    double distance; /* of every face, in deviations */
    face faces[1 << MAX_CARRIER_BITS][MAX_FACES];
    int face_counts[1 << MAX_CARRIER_BITS];
    double chances[NOISE_BINS];
    factors of_tilt[MAX_TILTS];
    uint64_t random;
    double spare_normal;
    bool has_spare;
    symbol_state symbols[];
} sampler;

/* Above 0 and below 1, by SplitMix64. */
static double uniform(sampler *s)
{
    uint64_t z = s->random += 0x9e3779b97f4a7c15ULL;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
    return ((double)(int64_t)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

/* Marsaglia's polar method, which makes two at a time. */
static double normal(sampler *s)
{
    s->has_spare = !s->has_spare;
    while (s->has_spare) {
        const double x = 2 * uniform(s) - 1, y = 2 * uniform(s) - 1, square = x * x + y * y;
        if (square < 1) {
            const double scale = sqrt(-2 * log(square) / square);
            s->spare_normal = y * scale;
            return x * scale;
        }
    }
    return s->spare_normal;
}

/* Noise away from a face is all in bin 0, so that a push towards one is none towards another. */
static double lower_edge(double distance, int bin)
{
    if (bin == 0 || bin == NOISE_BINS)
        return bin ? INFINITY : -INFINITY;
    return fmax(distance - BIN_REACH + (bin - 1.0) / BINS_PER_DEVIATION, 0);
}

static int bin_of(double distance, double toward)
{
    const double place = (toward - distance + BIN_REACH) * BINS_PER_DEVIATION + 1;
    const double kept = place > 0 ? place : 0;
    return (int)(kept < NOISE_BINS - 1 ? kept : NOISE_BINS - 1) * (toward >= 0);
}

void bin_chances(double distance, double *chances)
{
    for (int bin = 0; bin < NOISE_BINS; bin++)
        chances[bin] = (erfc(lower_edge(distance, bin) / sqrt(2)) -
                        erfc(lower_edge(distance, bin + 1) / sqrt(2))) /
                       2;
}

/* By rejection from an exponential, as Robert does. */
static double normal_in_bin(sampler *s, int bin)
{
    const double from = lower_edge(s->distance, bin), rate = fmax(from, 0.5);
    const double share = -expm1(-rate * (lower_edge(s->distance, bin + 1) - from));
    for (;;) {
        const double x = from - log1p(-share * uniform(s)) / rate;
        if (uniform(s) < exp(-(x - rate) * (x - rate) / 2))
            return x;
    }
}

static double gap_between(const tilted_channel *c, ptrdiff_t from, ptrdiff_t to, double *toward)
{
    toward[0] = toward[1] = 0;
    for (int i = 0; i < c->dimensions; i++)
        toward[i] = c->points[to * c->dimensions + i] - c->points[from * c->dimensions + i];
    const double gap = hypot(toward[0], toward[1]);
    toward[0] /= gap;
    toward[1] /= gap;
    return gap;
}

static void find_faces(sampler *s)
{
    const tilted_channel *const c = s->channel;
    double nearest = INFINITY;
    for (int label = 0; label < 1 << c->bits; label++)
        for (int bit = 0; bit < c->bits; bit++) {
            double toward[2];
            const double gap = gap_between(c, label, label ^ 1 << bit, toward);
            nearest = gap < nearest ? gap : nearest;
        }
    s->distance = nearest / 2 / c->sigma;
    for (int label = 0; label < 1 << c->bits; label++)
        for (int bit = 0; bit < c->bits && s->face_counts[label] < MAX_FACES; bit++) {
            face *const next = &s->faces[label][s->face_counts[label]];
            next->bit = c->bits - 1 - bit;
            s->face_counts[label] +=
                gap_between(c, label, label ^ 1 << bit, next->toward) < 1.01 * nearest;
        }
}

static void tabulate_factors(const double *chances, const tilt *of, factors *f)
{
    for (int bin = 0; bin < NOISE_BINS; bin++) {
        f->of_face[bin] = exp(of->of_faces[bin]);
        f->outlook[0][bin] = exp(of->of_symbols[bin]);
    }
    for (int left = 1; left <= MAX_SYMBOL_FACES; left++)
        for (int highest = 0; highest < NOISE_BINS; highest++)
            for (int bin = 0; bin < NOISE_BINS; bin++)
                f->outlook[left][highest] += chances[bin] * f->of_face[bin] *
                                             f->outlook[left - 1][bin > highest ? bin : highest];
}

/* By how much a bin of a face of this symbol is likelier than with true noise, less 1. */
static double excess_at(const factors *f, const symbol_state *symbol, int bin)
{
    const double *const outlook = f->outlook[symbol->faces_left];
    const int highest = symbol->highest_bin;
    return f->of_face[bin] * outlook[bin > highest ? bin : highest] / outlook[highest] - 1;
}

static double mean_excess(const factors *f, const symbol_state *symbol)
{
    return f->outlook[symbol->faces_left + 1][symbol->highest_bin] /
               f->outlook[symbol->faces_left][symbol->highest_bin] -
           1;
}

/* `lot` is uniform up to the mean excess. Rounding leaves it in the bin that begins at the face. */
static int choose_bin(const sampler *s, const factors *f, const symbol_state *symbol, double lot)
{
    for (int bin = NOISE_BINS - 1; bin > 0; bin--)
        if ((lot -= s->chances[bin] * excess_at(f, symbol, bin)) < 0)
            return bin;
    return NOISE_BINS / 2;
}

/* The faces of one carrier that belong to tilted symbols. */
typedef struct carrier {
    int label, count;
    const face *faces[MAX_FACES];
    symbol_state *symbols[MAX_FACES];
    int bins[MAX_FACES];
} carrier;

static inline void find_carrier(sampler *s, const tilted_frames *frames, size_t index, carrier *c)
{
    const tilted_channel *const channel = s->channel;
    const uint32_t first = (uint32_t)index * (uint32_t)channel->bits;
    int label = 0, count = 0;
    for (int bit = 0; bit < channel->bits; bit++)
        label = label << 1 | (frames->bits[first + (uint32_t)bit] & 1);
    for (int i = 0; i < s->face_counts[label]; i++) {
        const face *const own = &s->faces[label][i];
        symbol_state *const symbol =
            &s->symbols[(first + (uint32_t)own->bit) / (uint32_t)channel->m];
        if (symbol->tilted) {
            c->faces[count] = own;
            c->symbols[count++] = symbol;
        }
    }
    c->label = label;
    c->count = count;
}

/* Writes the noise, in deviations, and its bins. */
static void draw(sampler *s, const factors *f, carrier *c, double *noise)
{
    double excesses[MAX_FACES] = {0}, total = 1;
    for (int i = 0; i < c->count; i++)
        total += excesses[i] = mean_excess(f, c->symbols[i]);
    noise[0] = normal(s);
    noise[1] = s->channel->dimensions > 1 ? normal(s) : 0;
    double lot = uniform(s) * total;
    int pushed = 0;
    for (; pushed < c->count && lot >= excesses[pushed]; pushed++)
        lot -= excesses[pushed];
    if (pushed < c->count) {
        const double *const toward = c->faces[pushed]->toward;
        const double push = normal_in_bin(s, choose_bin(s, f, c->symbols[pushed], lot)) -
                            (noise[0] * toward[0] + noise[1] * toward[1]);
        noise[0] += push * toward[0];
        noise[1] += push * toward[1];
    }
    for (int i = 0; i < c->count; i++) {
        const double *const toward = c->faces[i]->toward;
        c->bins[i] = bin_of(s->distance, noise[0] * toward[0] + noise[1] * toward[1]);
    }
}

/* The chance of the carrier's noise under a tilt, over its true chance. */
static double ratio_under(const factors *f, const carrier *c)
{
    double likelier = 1, total = 1;
    for (int i = 0; i < c->count; i++) {
        likelier += excess_at(f, c->symbols[i], c->bins[i]);
        total += mean_excess(f, c->symbols[i]);
    }
    return likelier / total;
}

/* A product that is kept as a logarithm, but takes one only when its range requires. */
typedef struct long_product {
    double logarithm, rest;
} long_product;

static void multiply_into(long_product *product, double factor)
{
    product->rest *= factor;
    if (product->rest < 1e-50 || product->rest > 1e50)
        *product = (long_product){product->logarithm + log(product->rest), 1};
}

static double log_of_mean(const long_product *products, int count)
{
    double logarithms[MAX_TILTS] = {0}, most = -INFINITY, sum = 0;
    for (int i = 0; i < count; i++) {
        logarithms[i] = products[i].logarithm + log(products[i].rest);
        most = logarithms[i] > most ? logarithms[i] : most;
    }
    for (int i = 0; i < count; i++)
        sum += exp(logarithms[i] - most);
    return most + log(sum / count);
}

/* Writes what is received of a carrier, and its ratio under each tilt. */
static void send_carrier(sampler *s, const tilted_frames *frames, size_t index, int chosen,
                         double *ratios)
{
    const tilted_channel *const channel = s->channel;
    const uint32_t symbols = (uint32_t)(channel->n * channel->interleave);
    const size_t dimensions = channel->dimensions > 1 ? 2 : 1;
    carrier c;
    double noise[2];
    find_carrier(s, frames, index, &c);
    for (int i = 0; i < c.count; i++)
        c.symbols[i]->faces_left--;
    draw(s, &s->of_tilt[chosen], &c, noise);
    for (int t = 0; t < channel->tilt_count; t++)
        ratios[t] = ratio_under(&s->of_tilt[t], &c);
    for (size_t i = 0; i < dimensions; i++)
        frames->received[index * dimensions + i] =
            (float)(channel->points[(size_t)c.label * dimensions + i] + channel->sigma * noise[i]);
    for (int i = 0; i < c.count; i++) {
        symbol_state *const symbol = c.symbols[i];
        symbol->highest_bin =
            (uint8_t)(c.bins[i] > symbol->highest_bin ? c.bins[i] : symbol->highest_bin);
        if (frames->tallies)
            frames->tallies[(size_t)((uint32_t)(symbol - s->symbols) / symbols) * 2 * NOISE_BINS +
                            (size_t)c.bins[i]]++;
    }
}

/* A carrier that two frames share has the tilt of the first, and counts in the weight of both. */
static void send(sampler *s, const tilted_frames *frames)
{
    const tilted_channel *const channel = s->channel;
    const int count = channel->tilt_count;
    const size_t frame_bits = (size_t)channel->n * (size_t)channel->interleave * (size_t)channel->m;
    const size_t bits = (size_t)channel->bits;
    double ratios[MAX_TILTS] = {0}, shared = 1;
    size_t index = 0;
    for (size_t frame = 0; frame < frames->count; frame++) {
        const int chosen = count > 1 ? (int)(uniform(s) * count) : 0;
        long_product products[MAX_TILTS] = {0};
        for (int t = 0; t < count; t++)
            products[t].rest = shared;
        for (; index * bits < (frame + 1) * frame_bits; index++) {
            send_carrier(s, frames, index, chosen, ratios);
            for (int t = 0; t < count; t++)
                multiply_into(&products[t], ratios[t]);
        }
        frames->log_weights[frame] = -log_of_mean(products, count);
        shared = index * bits > (frame + 1) * frame_bits ? ratios[chosen] : 1;
    }
    for (; index < frames->carriers; index++)
        send_carrier(s, frames, index, 0, ratios);
}

bool add_tilted_noise(const tilted_channel *channel, const tilted_frames *frames, uint64_t seed)
{
    const size_t depth = (size_t)channel->interleave, symbols = (size_t)channel->n * depth;
    const size_t all_symbols = frames->carriers * (size_t)channel->bits / (size_t)channel->m + 1;
    sampler *const s = calloc(1, sizeof *s + all_symbols * sizeof *s->symbols);
    if (!s)
        return false;
    s->channel = channel;
    s->random = seed;
    find_faces(s);
    bin_chances(s->distance, s->chances);
    for (int t = 0; t < channel->tilt_count; t++)
        tabulate_factors(s->chances, &channel->tilts[t], &s->of_tilt[t]);
    for (size_t i = 0; i < frames->count; i++)
        for (size_t j = ((size_t)frames->first_word + i) % depth; j < symbols; j += depth)
            s->symbols[i * symbols + j].tilted = true;
    for (size_t index = 0; index < frames->carriers; index++) {
        carrier c;
        find_carrier(s, frames, index, &c);
        for (int i = 0; i < c.count; i++)
            c.symbols[i]->faces_left++;
    }
    if (frames->tallies)
        memset(frames->tallies, 0, frames->count * 2 * NOISE_BINS * sizeof *frames->tallies);
    send(s, frames);
    for (size_t i = 0; frames->tallies && i < frames->count * symbols; i++)
        frames->tallies[(i / symbols * 2 + 1) * NOISE_BINS + s->symbols[i].highest_bin] +=
            s->symbols[i].tilted;
    free(s);
    return true;
}
