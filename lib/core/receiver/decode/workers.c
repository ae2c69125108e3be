/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "workers.h"

#include "slips.h"

#include <stdlib.h>

/* Searches differ a hundredfold in length, so a thread needs this many to keep busy. */
enum { TASKS_A_THREAD = 16, MAX_TASKS = 256, MAX_THREADS = 256 };

/* Noise gives a marker this good too rarely to waste much. */
static const float WORTH_FORESEEING = 11;

/*
 * A receiver tries thousands of false markers in an hour, so its default guard is stricter than a
 * decoder's. That costs nothing with 16 parity bytes or more.
 */
static const double FALSE_ACCEPT = 1e-9;
enum { AMPLE_PARITY = 16 };

static softrs_status configure(softrs_decoder *decoder, const softrs_decoder_options *options,
                               softrs_error *error)
{
    softrs_decoder_options o;
    const softrs_status status = read_options(&o, sizeof o, options, error);
    const bool guarded = softrs_decoder_describe(decoder)->options.max_false_accept > 0;
    if (guarded && o.max_false_accept == 0 && decoder_code(decoder)->r >= AMPLE_PARITY)
        o.max_false_accept = FALSE_ACCEPT;
    return status ? status : softrs_decoder_configure(decoder, &o, error);
}

/* Options that suit one code of a link but not another leave that one as it was. */
softrs_status workers_configure(workers *w, const softrs_decoder_options *options,
                                softrs_error *error)
{
    const softrs_status status = configure(w->readers->decoders[0], options, error);
    if (status)
        return status;
    for (reader *r = w->readers; r < w->readers + w->threads; r++)
        for (int i = 0; i < r->link->code_count; i++)
            configure(r->decoders[i], options, NULL);
    w->count = 0;
    w->foreseen_to = INT64_MIN;
    return SOFTRS_OK;
}

static bool allocate_tasks(workers *w, const softrs_link *link)
{
    const int capacity = w->threads > 1 ? min_int(TASKS_A_THREAD * w->threads, MAX_TASKS) : 0;
    if (!attempt_init(&w->single, link) ||
        (capacity && !(w->tasks = calloc((size_t)capacity, sizeof *w->tasks))))
        return false;
    while (w->capacity < capacity)
        if (!attempt_init(&w->tasks[w->capacity++].attempt, link))
            return false;
    return true;
}

softrs_status workers_init(workers *w, const softrs_link *link, const history *values,
                           const softrs_receiver_options *o, softrs_error *error)
{
    if (o->threads < 0 || o->threads > MAX_THREADS)
        return REFUSE(error, SOFTRS_LIMIT, "threads = %d must be from 1 to %d", o->threads,
                      MAX_THREADS);
    if (o->threads > 1 && !o->run)
        return REFUSE(error, SOFTRS_INVALID, "threads = %d needs a function to run them; set `run`",
                      o->threads);
    w->threads = max_int(o->threads, 1);
    w->run = o->run;
    w->pool = o->pool;
    w->history = values;
    if (!(w->readers = calloc((size_t)w->threads, sizeof *w->readers)) || !allocate_tasks(w, link))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for %d threads", w->threads);
    softrs_status status = SOFTRS_OK;
    for (int i = 0; !status && i < w->threads; i++)
        status = reader_init(&w->readers[i], link, o->decoder, error);
    return status ? status : workers_configure(w, o->decoder, error);
}

void workers_release(workers *w)
{
    for (int i = 0; w->readers && i < w->threads; i++)
        reader_release(&w->readers[i]);
    for (int i = 0; i < w->capacity; i++)
        attempt_release(&w->tasks[i].attempt);
    attempt_release(&w->single);
    free(w->tasks);
    free(w->readers);
}

static void decode(reader *r, const history *values, const claim *c, effort most, attempt *a)
{
    const stream s = stream_until(values, c->end);
    decode_claim(r, &s, c, most, a);
    if (!a->result.ok && most == EFFORT_HIGH && c->evidence >= FAINT)
        mend_slip(r, &s, c, a);
}

static void run_tasks(void *batch, int thread)
{
    workers *const w = batch;
    for (int i; (i = atomic_fetch_add(&w->next_task, 1)) < w->count;)
        decode(&w->readers[thread], w->history, &w->tasks[i].claim, EFFORT_HIGH,
               &w->tasks[i].attempt);
}

static void keep_best(void *context, const claim *found)
{
    claim *const best = context;
    if (found->evidence - found->doubt > best->evidence - best->doubt)
        *best = *found;
}

/* Adds the clearest frames that follow the last task, as far as they have arrived. */
static void foresee(workers *w, const scanner *finder, int searches)
{
    enum { SLACK = 8, STEP = 128 };
    const stream s = stream_until(w->history, INT64_MAX);
    int64_t from = w->tasks[0].claim.end - SLACK;
    for (from = from > w->foreseen_to ? from : w->foreseen_to;
         w->count < min_int(w->capacity, searches) && from + STEP < s.end;) {
        claim best = {.evidence = WORTH_FORESEEING};
        scan(finder, &s, from, from + STEP, keep_best, &best);
        if (best.end > s.end)
            break;
        from = best.shape.bytes ? best.end - SLACK : from + STEP;
        if (best.shape.bytes) {
            w->tasks[w->count].claim = best;
            w->tasks[w->count++].waiting = true;
        }
    }
    w->foreseen_to = from;
}

attempt *attempt_claim(workers *w, const scanner *scan, const claim *c, effort most, int searches)
{
    bool any_later = false;
    for (int i = 0; most == EFFORT_HIGH && i < w->count; i++) {
        task *const t = &w->tasks[i];
        if (t->waiting && same_claim(&t->claim, c)) {
            t->waiting = false;
            return &t->attempt;
        }
        any_later |= t->waiting && t->claim.start >= c->start;
    }
    if (most == EFFORT_HIGH && w->threads > 1 && !any_later) {
        w->tasks[0].claim = *c;
        w->tasks[0].waiting = false;
        w->count = 1;
        foresee(w, scan, searches);
        if (w->count > 1) {
            atomic_store(&w->next_task, 0);
            w->run(w->pool, run_tasks, w);
            return &w->tasks[0].attempt;
        }
    }
    decode(w->readers, w->history, c, most, &w->single);
    return &w->single;
}
