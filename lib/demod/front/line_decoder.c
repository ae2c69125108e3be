/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "line_decoder.h"

/* Blocks to each side that vote on which two Manchester halves make a symbol. */
enum { PAIRING_REACH = 3 };

/*
 * The windowed sum of lead_of() that changes the pairing of halves. Clean random data gives 128,
 * noise gives a standard deviation of 13, and a run of equal symbols fits both pairings.
 */
static const float DECISIVE_LEAD = 20;

typedef struct line_stream {
    const soft_stream *in;
    tape leads; /* lead_of() for each block */
    int odd;    /* 1 while symbols start at odd halves */
    float last; /* the log-likelihood ratio of the latest symbol */
    soft_stream out;
} line_stream;

typedef struct line_decoder {
    demodulator base;
    demodulator *inner;
    bool manchester, differential;
    line_stream streams[MAX_STREAMS];
} line_decoder;

/* The log-likelihood ratio that two symbols are equal. */
static float llr_of_equal(float a, float b)
{
    const float size = smaller(fabsf(a), fabsf(b)) + log1pf(expf(-fabsf(a) - fabsf(b))) -
                       log1pf(expf(-fabsf(fabsf(a) - fabsf(b))));
    return (a > 0) == (b > 0) ? larger(size, 0) : -larger(size, 0);
}

/*
 * In DBPSK a 1 keeps the phase, but with Manchester coding it changes it, as on AO-40. A wrong
 * symbol flips two bits, so the size of its log-likelihood ratio is the cost of flipping that pair.
 */
static void write_block(const line_decoder *d, line_stream *s, soft_note note, const float *symbols)
{
    float *out = add_soft_block(&s->out, note);
    for (int k = 0; k < BLOCK_VALUES; k++) {
        *out++ = d->differential ? llr_of_equal(d->manchester ? -s->last : s->last, symbols[k])
                                 : symbols[k];
        if (d->differential)
            *out++ = fabsf(symbols[k]);
        s->last = symbols[k];
    }
}

static float half_at(const line_stream *s, int64_t block, ptrdiff_t half)
{
    return ((const float *)tape_at(&s->in->values, 2 * block))[s->in->paired ? 2 * half : half];
}

/*
 * How much better a block fits symbols that start at even halves than at odd ones. The halves of
 * one symbol always differ, and those of two neighbours only half of the time.
 */
static float lead_of(const line_stream *s, int64_t block)
{
    double lead = 0, power = 0;
    for (int half = 0; half < 2 * BLOCK_VALUES; half += 2) {
        const double first = half_at(s, block, half), second = half_at(s, block, half + 1);
        lead += second * (half_at(s, block, half + 2) - first);
        power += (first * first + second * second) / (2 * BLOCK_VALUES);
    }
    return power > 0 ? (float)within(lead / power, -2 * BLOCK_VALUES, 2 * BLOCK_VALUES) : 0;
}

static void join_halves(const line_decoder *d, line_stream *s)
{
    const int64_t block = s->out.notes.end;
    const float *const leads = tape_at(&s->leads, block);
    float lead = 0, symbols[BLOCK_VALUES];
    for (int step = -PAIRING_REACH; step <= PAIRING_REACH; step++)
        lead += triangle(step, PAIRING_REACH, PAIRING_REACH) * leads[step];
    s->odd = fabsf(lead) > DECISIVE_LEAD ? lead < 0 : s->odd;
    for (int k = 0; k < BLOCK_VALUES; k++)
        symbols[k] = half_at(s, block, 2 * k + s->odd) - half_at(s, block, 2 * k + s->odd + 1);
    soft_note note = *(const soft_note *)tape_at(&s->in->notes, 2 * block);
    note.time = (note.time + s->odd) / 2;
    note.frequency *= 2;
    note.eye.count /= 2;
    write_block(d, s, note, symbols);
}

static void decode_line(const line_decoder *d, line_stream *s)
{
    const tape *const notes = &s->in->notes;
    while (d->manchester && 2 * (s->leads.end + 1) < notes->end) {
        const float lead = lead_of(s, s->leads.end);
        *(float *)tape_extend(&s->leads, 1) = lead;
        if (s->leads.end > PAIRING_REACH)
            join_halves(d, s);
    }
    for (int64_t block; !d->manchester && (block = s->out.notes.end) < notes->end;)
        write_block(d, s, *(const soft_note *)tape_at(notes, block),
                    tape_at(&s->in->values, block));
    s->out.asleep = s->in->asleep;
}

static void demodulate(demodulator *self, float *chunk, int count)
{
    line_decoder *const d = (line_decoder *)self;
    d->inner->demodulate(d->inner, chunk, count);
    for (int i = 0; i < self->stream_count; i++)
        decode_line(d, &d->streams[i]);
}

demodulator *make_line_decoder(arena *mem, demodulator *inner, bool manchester, bool differential)
{
    line_decoder *const d = arena_alloc(mem, 1, sizeof *d);
    if (!d)
        return NULL;
    *d = (line_decoder){*inner, inner, manchester, differential, {{0}}};
    d->base.demodulate = demodulate;
    d->base.hertz_a_unit /= manchester ? 2 : 1;
    for (int i = 0; i < inner->stream_count; i++) {
        line_stream *const s = &d->streams[i];
        s->in = inner->streams[i];
        s->out.is_fallback = s->in->is_fallback;
        s->out.track = s->in->track;
        s->out.has_ratios = s->in->has_ratios && !differential;
        d->base.streams[i] = &s->out;
        if (!tape_init(&s->leads, mem, sizeof(float), 2 * PAIRING_REACH + 1) ||
            !soft_stream_init(&s->out, mem, differential, (int)s->in->notes.kept))
            return NULL;
    }
    return &d->base;
}
