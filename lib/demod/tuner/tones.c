/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tones.h"

#include <string.h>

/* A tone has this many times the power beside it. Beside means past so many bins, up to the margin.
 */
static const float TONE_RISE = 4;
enum { TONE_REACH = 6, MARGIN = 2 * TONE_REACH, MOST_TONES = 32 };

/* A preamble's tone is left alone near its end, where the newest spectra have less than this share.
 */
static const float STILL_THERE = 0.25F;

/*
 * FSK of a whole index has two tones of its own, a whole number of baud rates apart. They are
 * within this ratio of powers, and this many bins of that distance.
 */
static const float TWIN_RATIO = 4;
enum { TWIN_SLACK = BINS_A_BAUD / 8 };

/* Bins of a tone are turned down where they have this many times the power beside it. */
static const float NOTCHED_RISE = 2;

bool tone_remover_init(tone_remover *t, workshop *w, int size, int least_age)
{
    float *const mean = take_memory(w, (size_t)size + 2 * MARGIN, sizeof *mean);
    *t = (tone_remover){
        least_age,
        {take_memory(w, (size_t)size, sizeof(int)), take_memory(w, (size_t)size, sizeof(int))},
        mean ? mean + MARGIN : NULL,
        {0}};
    return mean && t->ages[0] && t->ages[1] &&
           tape_init(&t->out, w, (size_t)size * sizeof(iq), KEPT_SPECTRA - SPECTRA_REACH);
}

/* On the higher side. */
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
    int count = 0;
    for (int first = 0; first < size; first += BINS_A_BAUD) {
        int any = 0;
        for (int i = first; i < first + BINS_A_BAUD; i++)
            any += stands_out(mean + i);
        for (int i = first; any && i < first + BINS_A_BAUD && count < MOST_TONES; i++)
            if (stands_out(mean + i) && mean[i] > mean[i - 1] && mean[i] >= mean[i + 1] &&
                mean[i] > TONE_RISE * power_beside(mean + i))
                tones[count++] = i;
    }
    return count;
}

static bool are_twins(const float *mean, int size, int a, int b)
{
    const int apart = min_int(wrapped(a - b, size), wrapped(b - a, size)) + TWIN_SLACK;
    return apart >= BINS_A_BAUD && apart % BINS_A_BAUD <= 2 * TWIN_SLACK &&
           mean[a] < TWIN_RATIO * mean[b] && mean[b] < TWIN_RATIO * mean[a];
}

static bool lasts(const spectra *s, int bin)
{
    const float *const newest = tape_at(&s->shares, s->shares.end - 2);
    return (newest[bin] + newest[s->size + bin]) / 2 * (SPECTRA_REACH + 1) >
           STILL_THERE * s->mean[bin];
}

static void notch(const float *mean, int size, int bin, iq *bins)
{
    const float beside = power_beside(mean + bin);
    for (int i = bin - TONE_REACH; i <= bin + TONE_REACH; i++)
        if (mean[i] > NOTCHED_RISE * beside)
            bins[wrapped(i, size)] = scaled(bins[wrapped(i, size)], beside / mean[i]);
}

void remove_tones(tone_remover *t, const spectra *s)
{
    const int size = s->size;
    const int *const before = t->ages[(t->out.end + 1) % 2];
    int *const ages = memset(t->ages[t->out.end % 2], 0, (size_t)size * sizeof *ages);
    const iq *const from = tape_at(&s->bins, t->out.end);
    iq *const bins = memcpy(tape_extend(&t->out, 1), from, t->out.item_size);
    copy_around(t->mean - MARGIN, s->mean, sizeof(float), size, -MARGIN, size + 2 * MARGIN);
    int tones[MOST_TONES];
    const int count = list_tones(t->mean, size, tones);
    for (const int *bin = tones; bin < tones + count; bin++) {
        bool is_own = false;
        for (int i = 0; i < count; i++)
            is_own |= are_twins(t->mean, size, *bin, tones[i]);
        for (int drift = -2; drift <= 2; drift++)
            ages[*bin] =
                max_int(ages[*bin], min_int(before[wrapped(*bin + drift, size)], t->least_age) + 1);
        if (!is_own && ages[*bin] > t->least_age && lasts(s, *bin))
            notch(t->mean, size, *bin, bins);
    }
}
