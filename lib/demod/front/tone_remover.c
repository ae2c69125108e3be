/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tone_remover.h"

#include <string.h>

/* A bin holds a tone if it has this many times the power of the bins beside the tone. */
static const float TONE_RISE = 4;

/* A tone covers TONE_REACH bins to each side. The bins beside it run from there to MARGIN. */
enum { TONE_REACH = 6, MARGIN = 2 * TONE_REACH };

/* The most tones that are notched in one spectrum. */
enum { MOST_TONES = 32 };

/*
 * A tone is notched only if the two newest spectra have this share of its mean power. That leaves a
 * preamble's tone alone near its end.
 */
static const float LASTING_SHARE = 0.25F;

/*
 * FSK with a whole modulation index has two tones of its own, a whole number of baud rates apart.
 * Two tones are taken for those if their powers are within this ratio.
 */
static const float PAIR_RATIO = 4;

/* Bins by which the distance between those two may miss a whole number of baud rates. */
enum { PAIR_SLACK = BINS_A_BAUD / 8 };

/* The notch attenuates those bins of a tone that have this many times the power beside it. */
static const float NOTCHED_RISE = 2;

bool tone_remover_init(tone_remover *t, arena *mem, int size)
{
    t->mean = arena_alloc(mem, (size_t)size + 2 * MARGIN, sizeof *t->mean);
    return t->mean &&
           tape_init(&t->out, mem, (size_t)size * sizeof(iq), KEPT_SPECTRA - SPECTRA_REACH);
}

/* The mean power of the bins beside a tone, on the side where that is higher. */
static float power_beside(const float *mean)
{
    float below = 0, above = 0;
    for (int i = TONE_REACH + 1; i <= MARGIN; i++) {
        below += mean[-i];
        above += mean[i];
    }
    return larger(below, above) / (MARGIN - TONE_REACH);
}

/* A quick test, which nearly all tones pass and few other bins. */
static bool stands_out(const float *mean)
{
    return *mean > TONE_RISE / 2 * (mean[-TONE_REACH] + mean[TONE_REACH]);
}

static int list_tones(const float *mean, int size, int tones[MOST_TONES])
{
    const float faintest = FAINTEST_TONE * (SPECTRA_REACH + 1) * (float)size;
    int count = 0;
    for (int first = 0; first < size; first += BINS_A_BAUD) {
        int any = 0;
        for (int i = first; i < first + BINS_A_BAUD; i++)
            any += stands_out(mean + i);
        for (int i = first; any && i < first + BINS_A_BAUD && count < MOST_TONES; i++)
            if (stands_out(mean + i) && mean[i] > mean[i - 1] && mean[i] >= mean[i + 1] &&
                mean[i] > TONE_RISE * power_beside(mean + i) + faintest)
                tones[count++] = i;
    }
    return count;
}

static bool are_fsk_pair(const float *mean, int size, int a, int b)
{
    const int apart = min_int(wrapped(a - b, size), wrapped(b - a, size)) + PAIR_SLACK;
    return apart >= BINS_A_BAUD && apart % BINS_A_BAUD <= 2 * PAIR_SLACK &&
           mean[a] < PAIR_RATIO * mean[b] && mean[b] < PAIR_RATIO * mean[a];
}

static bool lasts(const spectra *s, int bin)
{
    const float *const newest = tape_at(&s->shares, s->shares.end - 2);
    return (newest[bin] + newest[s->size + bin]) / 2 * (SPECTRA_REACH + 1) >
           LASTING_SHARE * s->mean[bin];
}

static void notch(const float *mean, int size, int bin, iq *bins)
{
    const float beside = power_beside(mean + bin);
    for (int i = bin - TONE_REACH; i <= bin + TONE_REACH; i++)
        if (mean[i] > NOTCHED_RISE * beside)
            bins[wrapped(i, size)] = scaled(bins[wrapped(i, size)], beside / mean[i]);
}

bool remove_tones(tone_remover *t, const spectra *s, bool wanted)
{
    const iq *const from = tape_at(&s->bins, t->out.end);
    iq *const bins = memcpy(tape_extend(&t->out, 1), from, t->out.item_size);
    if (!wanted)
        return false;
    const float *const mean = t->mean + MARGIN;
    copy_around(t->mean, s->mean, sizeof(float), s->size, -MARGIN, s->size + 2 * MARGIN);
    int tones[MOST_TONES];
    const int count = list_tones(mean, s->size, tones);
    bool removed = false;
    for (const int *bin = tones; bin < tones + count; bin++) {
        bool is_own = false;
        for (int i = 0; i < count; i++)
            is_own |= are_fsk_pair(mean, s->size, *bin, tones[i]);
        if (!is_own && lasts(s, *bin)) {
            notch(mean, s->size, *bin, bins);
            removed = true;
        }
    }
    return removed;
}
