/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "line_decoder.h"

/* Blocks to each side that show which two halves make a symbol. */
enum { PAIRING_REACH = 3 };

/*
 * The lead that the other pairing needs to take over. Clean random data gives 128, noise has a
 * deviation of 13, and a run of equal symbols fits both pairings.
 */
static const float DECISIVE_LEAD = 20;

typedef struct recoding {
    const soft_stream *in;
    tape leads; /* for each block, by how much its symbols seem to start at even halves */
    int odd;    /* 1 while they start at odd ones */
    float last; /* the log-likelihood ratio of the latest symbol */
    soft_stream out;
} recoding;

typedef struct recoder {
    demodulator base;
    demodulator *inner;
    bool manchester, differential;
    recoding streams[MAX_BRANCHES];
} recoder;

/* The log-likelihood ratio that two symbols are equal. */
static float alike(float a, float b)
{
    const float size = smaller(fabsf(a), fabsf(b)) + log1pf(expf(-fabsf(a) - fabsf(b))) -
                       log1pf(expf(-fabsf(fabsf(a) - fabsf(b))));
    return (a > 0) == (b > 0) ? larger(size, 0) : -larger(size, 0);
}

/*
 * In DBPSK a 1 keeps the phase, but with Manchester coding it changes it, as on AO-40. A wrong
 * symbol flips two bits, so its ratio is the cost of that pair.
 */
static void write_block(const recoder *d, recoding *r, soft_note note, const float *symbols)
{
    float *out = add_soft_block(&r->out, note);
    for (int k = 0; k < BLOCK_VALUES; k++) {
        *out++ =
            d->differential ? alike(d->manchester ? -r->last : r->last, symbols[k]) : symbols[k];
        if (d->differential)
            *out++ = fabsf(symbols[k]);
        r->last = symbols[k];
    }
}

static float half_at(const recoding *r, int64_t block, ptrdiff_t half)
{
    return ((const float *)tape_at(&r->in->values, 2 * block))[r->in->paired ? 2 * half : half];
}

/* The halves of one symbol always differ, and those of two only half of the time. */
static float lead_of(const recoding *r, int64_t block)
{
    double lead = 0, power = 0;
    for (int half = 0; half < 2 * BLOCK_VALUES; half += 2) {
        const double first = half_at(r, block, half), second = half_at(r, block, half + 1);
        lead += second * (half_at(r, block, half + 2) - first);
        power += (first * first + second * second) / (2 * BLOCK_VALUES);
    }
    return power > 0 ? (float)fmax(fmin(lead / power, 2 * BLOCK_VALUES), -2 * BLOCK_VALUES) : 0;
}

static void join_halves(const recoder *d, recoding *r)
{
    const int64_t block = r->out.notes.end;
    const float *const leads = tape_at(&r->leads, block);
    float lead = 0, symbols[BLOCK_VALUES];
    for (int step = -PAIRING_REACH; step <= PAIRING_REACH; step++)
        lead += triangle(step, PAIRING_REACH, PAIRING_REACH) * leads[step];
    r->odd = fabsf(lead) > DECISIVE_LEAD ? lead < 0 : r->odd;
    for (int k = 0; k < BLOCK_VALUES; k++)
        symbols[k] = half_at(r, block, 2 * k + r->odd) - half_at(r, block, 2 * k + r->odd + 1);
    soft_note note = *(const soft_note *)tape_at(&r->in->notes, 2 * block);
    note.time = (note.time + r->odd) / 2;
    note.frequency *= 2;
    note.eye.count /= 2;
    write_block(d, r, note, symbols);
}

static void recode(const recoder *d, recoding *r)
{
    const tape *const notes = &r->in->notes;
    while (d->manchester && 2 * (r->leads.end + 1) < notes->end) {
        const float lead = lead_of(r, r->leads.end);
        *(float *)tape_extend(&r->leads, 1) = lead;
        if (r->leads.end > PAIRING_REACH)
            join_halves(d, r);
    }
    for (int64_t block; !d->manchester && (block = r->out.notes.end) < notes->end;)
        write_block(d, r, *(const soft_note *)tape_at(notes, block),
                    tape_at(&r->in->values, block));
    r->out.asleep = r->in->asleep;
}

static void demodulate(demodulator *self, float *chunk, int count)
{
    recoder *const d = (recoder *)self;
    d->inner->demodulate(d->inner, chunk, count);
    for (int i = 0; i < self->branch_count; i++)
        recode(d, &d->streams[i]);
}

demodulator *make_recoder(workshop *w, demodulator *inner, bool manchester, bool differential)
{
    recoder *const d = take_memory(w, 1, sizeof *d);
    if (!d)
        return NULL;
    *d = (recoder){*inner, inner, manchester, differential, {{0}}};
    d->base.demodulate = demodulate;
    d->base.hertz_a_unit /= manchester ? 2 : 1;
    for (int i = 0; i < inner->branch_count; i++) {
        recoding *const r = &d->streams[i];
        r->in = inner->branches[i];
        r->out.is_fallback = r->in->is_fallback;
        r->out.track = r->in->track;
        r->out.has_ratios = r->in->has_ratios && !differential;
        d->base.branches[i] = &r->out;
        if (!tape_init(&r->leads, w, sizeof(float), 2 * PAIRING_REACH + 1) ||
            !soft_stream_init(&r->out, w, differential, (int)r->in->notes.kept))
            return NULL;
    }
    return &d->base;
}
