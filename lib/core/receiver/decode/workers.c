/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "workers.h"

#include "blocks.h"
#include "convolved.h"
#include "sliced.h"
#include "slips.h"
#include "weak_words.h"

#include <math.h>

/*
 * The candidates that are decoded in one batch, for each thread and in all. Searches differ a
 * hundredfold in length, so a thread needs many to keep busy.
 */
enum { TASKS_A_THREAD = 16, MAX_TASKS = 256 };

/*
 * The evidence, in nats, above which a frame is decoded ahead. Noise gives so much too rarely to
 * waste much work.
 */
static const float LOOKAHEAD_SYNC = 11;

/* Options that suit one code of a link but not another leave that one as it was. */
softrs_status workers_configure(workers *w, const softrs_decoder_options *options,
                                softrs_error *error)
{
    const softrs_status status =
        softrs_decoder_configure(w->frame_decoders->decoders[0], options, error);
    if (status)
        return status;
    for (frame_decoder *d = w->frame_decoders; d < w->frame_decoders + w->threads; d++)
        for (int i = 0; i < d->link->layout.code_count; i++)
            softrs_decoder_configure(d->decoders[i], options, NULL);
    w->count = 0;
    w->looked_ahead_to = INT64_MIN;
    return SOFTRS_OK;
}

static bool allocate_tasks(workers *w, const softrs_link *link)
{
    const int capacity = w->threads > 1 ? min_int(TASKS_A_THREAD * w->threads, MAX_TASKS) : 0;
    if (!attempt_init(&w->single, link) ||
        (capacity && !(w->tasks = allocate_zeros((size_t)capacity, sizeof *w->tasks))))
        return false;
    while (w->capacity < capacity)
        if (!attempt_init(&w->tasks[w->capacity++].attempt, link))
            return false;
    return true;
}

softrs_status workers_init(workers *w, const softrs_link *link, const history *values,
                           const softrs_receiver_options *o, softrs_error *error)
{
    w->threads = max_int(o->threads, 1);
    w->chains = max_int(o->branches, 1);
    w->run = o->run;
    w->stop = (stop_signal){o->interrupted, o->pool};
    w->history = values;
    w->looked_ahead_to = INT64_MIN;
    if (!(w->frame_decoders = allocate_zeros((size_t)w->threads, sizeof *w->frame_decoders)) ||
        !allocate_tasks(w, link))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for %d threads", w->threads);
    softrs_status status = SOFTRS_OK;
    for (int i = 0; !status && i < w->threads; i++)
        status = frame_decoder_init(&w->frame_decoders[i], link, o, error);
    return status;
}

void workers_release(workers *w)
{
    for (int i = 0; w->frame_decoders && i < w->threads; i++)
        frame_decoder_release(&w->frame_decoders[i]);
    for (int i = 0; i < w->capacity; i++)
        attempt_release(&w->tasks[i].attempt);
    attempt_release(&w->single);
    release(w->tasks);
    release(w->frame_decoders);
}

/* The result depends on nothing but the arguments and the decoders' options. */
static void decode(frame_decoder *d, const history *values, const candidate *c, allowance given,
                   attempt *a)
{
    const stream s = view_for(c, stream_until(values, c->end));
    a->basic_work = a->search_work = a->slip_at = 0;
    a->ending = c->place;
    a->support = (support){INFINITY, 0, false};
    if (c->shape.blocks)
        decode_blocks(d, &s, c, given.level, a);
    else if (c->shape.convolved)
        decode_convolved(d, &s, c, given, a);
    else
        decode_sliced(d, &s, c, given.level, a);
    a->result = result_of_words(a->words, word_count(d->link, c->shape));
    if (given.full && c->evidence >= FAINT_SYNC)
        mend_slip(d, &s, c, a);
    if (a->result.ok)
        unwrap_attempt(d->link, c->shape, a);
    if (!c->shape.blocks)
        weigh_weak_words(d, &s, c, 0, a);
}

static void run_tasks(void *batch, int thread)
{
    workers *const w = batch;
    for (int i; !must_stop(w->stop) && (i = atomic_fetch_add(&w->next_task, 1)) < w->count;) {
        task *const t = &w->tasks[i];
        decode(&w->frame_decoders[thread], w->history, &t->candidate,
               (allowance){w->level, true, false, 1}, &t->attempt);
        t->waiting = !must_stop(w->stop);
    }
}

static void keep_best(void *context, const candidate *found)
{
    candidate *const best = context;
    if (net_evidence(found) > net_evidence(best) && found->shape.kind == CODEWORDS)
        *best = *found;
}

static void add_task(workers *w, const candidate *c)
{
    w->tasks[w->count].candidate = *c;
    w->tasks[w->count++].waiting = false;
}

/* Adds the clearest frames that follow the last task, as far as they have arrived. */
static void look_ahead(workers *w, const scanner *ahead, int searches)
{
    /* In values: how far before a frame's end the next is sought, and how many at a time. */
    enum { SLACK = 8, STEP = 128 };
    const stream s = stream_until(w->history, INT64_MAX);
    int64_t from = later_of(w->tasks[0].candidate.end - SLACK, w->looked_ahead_to);
    while (w->count < min_int(w->capacity, searches) && from + STEP + ahead->reach < s.end) {
        candidate best = {.evidence = LOOKAHEAD_SYNC};
        scan(ahead, &s, from, from + STEP, &(candidate_sink){keep_best, &best, true, 0});
        if (best.end > s.end)
            break;
        from = best.shape.bytes ? best.end - SLACK : from + STEP;
        if (best.shape.bytes)
            add_task(w, &best);
    }
    w->looked_ahead_to = from;
}

static attempt *take_task(workers *w, const candidate *c, bool *any_later)
{
    for (task *t = w->tasks; t < w->tasks + w->count; t++) {
        if (t->waiting && same_candidate(&t->candidate, c)) {
            t->waiting = false;
            return &t->attempt;
        }
        *any_later |= t->waiting && t->candidate.start >= c->start;
    }
    return NULL;
}

attempt *attempt_candidate(workers *w, const scanner *scan, const candidate *c, allowance given)
{
    const bool shares = given.full && w->threads > 1;
    bool any_later = false;
    attempt *const done = shares && given.level == w->level ? take_task(w, c, &any_later) : NULL;
    if (done)
        return done;
    if (shares && !any_later) {
        w->count = 0;
        w->level = given.level;
        add_task(w, c);
        look_ahead(w, scan, given.searches);
        if (w->count > 1) {
            atomic_store(&w->next_task, 0);
            w->run(w->stop.context, run_tasks, w);
            return take_task(w, c, &any_later);
        }
    }
    decode(w->frame_decoders, w->history, c, given, &w->single);
    return must_stop(w->stop) ? NULL : &w->single;
}
