/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "receiver.h"

static void start_stream(frame_receiver *rx)
{
    rx->input = FLOWING;
    rx->now = rx->finder.history.end;
    finder_restart(&rx->finder);
    schedule_restart(&rx->schedule, rx->now);
    verifier_restart(rx->verifier);
    outbox_restart(&rx->outbox);
}

static void end_stream(frame_receiver *rx)
{
    check_code(&rx->advice, true);
    start_stream(rx);
}

softrs_status frame_receiver_create(const softrs_link *link, const softrs_receiver_options *o,
                                    frame_receiver **receiver, softrs_error *error)
{
    *receiver = NULL;
    frame_receiver *const rx = allocate_zeros(1, sizeof *rx);
    if (!rx)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    rx->link = link;
    rx->worth_searching = o->worth_searching;
    rx->classic_only = o->classic_only;
    rx->context = o->context;
    softrs_status status = workers_init(&rx->workers, link, &rx->finder.history, o, error);
    if (!status &&
        !(finder_init(&rx->finder, link, rx->workers.capacity, o->paired) &&
          outbox_init(&rx->outbox, link) &&
          (rx->verifier = verifier_create(rx->workers.frame_decoders, &rx->finder.scanner.headers,
                                          rx->workers.stop))))
        status = REFUSE(error, SOFTRS_NO_MEMORY, "no memory for %zu soft values",
                        rx->finder.history.capacity);
    if (status) {
        frame_receiver_destroy(rx);
        return status;
    }
    rx->schedule.budget = (budget){.link = link, .max_load = o->max_load / rx->workers.chains};
    rx->schedule.has_turbo = o->paired && link->layout.interleaver_size;
    check_sync_word(&rx->advice, link);
    start_stream(rx);
    *receiver = rx;
    return SOFTRS_OK;
}

void frame_receiver_destroy(frame_receiver *rx)
{
    if (!rx)
        return;
    workers_release(&rx->workers);
    release(rx->verifier);
    outbox_release(&rx->outbox);
    finder_release(&rx->finder);
    release(rx);
}

softrs_status frame_receiver_configure(frame_receiver *rx, const softrs_decoder_options *options,
                                       softrs_error *error)
{
    return workers_configure(&rx->workers, options, error);
}

const char *frame_receiver_hint(frame_receiver *rx)
{
    return next_hint(&rx->advice.hints);
}

/* ---- From a candidate to a delivered frame ---- */

static bool is_worth_searching(const frame_receiver *rx, const candidate *c)
{
    const int64_t offset = offset_of(&rx->finder, c);
    if (rx->classic_only)
        return false;
    return !rx->worth_searching ||
           rx->worth_searching(rx->context, offset, offset + c->end - c->start,
                               net_evidence(c) < CLEAR_SYNC);
}

static void deliver_good(frame_receiver *rx, const candidate *c, const verdict *v)
{
    /* After a packet, earlier candidates go too: a frame around it would only give it again. */
    const int64_t from = c->shape.kind == HDLC_PACKET ? INT64_MIN : c->start - WIDEST_RAILS;
    remove_starting(&rx->schedule.queue, from, v->explained);
    finder_pass_good(&rx->finder, c, v->attempt->ending, v->explained, v->steady);
    post_good(&rx->outbox, c, v, offset_of(&rx->finder, c));
    if (c->shape.kind == CODEWORDS)
        check_randomiser(&rx->advice, rx->workers.frame_decoders, c->shape, v->attempt->frame);
}

/*
 * A failure is reported if its sync word was clear, or if its good parity shows that a frame was
 * there.
 */
static void deliver_failure(frame_receiver *rx, const candidate *c, const attempt *a,
                            const verdict *v)
{
    const bool had_codewords = v->reason == SOFTRS_REASON_CRC ||
                               v->reason == SOFTRS_REASON_AMBIGUOUS ||
                               (a->result.ok && c->classic && v->reason != SOFTRS_REASON_ERRORS);
    const bool seen = note_failure(&rx->schedule, c) || had_codewords;
    finder_pass_failed(&rx->finder, c, seen);
    if (!seen)
        return;
    if (c->end > rx->finder.history.end) {
        hint_at_cut_frame(&rx->advice);
        return;
    }
    check_settings(&rx->advice, rx->link, v);
    if (v->reason == SOFTRS_REASON_ERRORS && is_worth_searching(rx, c))
        note_undecoded(&rx->advice, &rx->finder.scanner.headers,
                       stream_until(&rx->finder.history, rx->now), c);
    if (v->reason == SOFTRS_REASON_UNCHECKED)
        hint_at_unchecked_frame(&rx->advice);
    post_failure(&rx->outbox, c, a, v->reason, offset_of(&rx->finder, c));
}

/* Verifies the candidate that has been decoded, and delivers it unless the verdict must wait. */
static void conclude(frame_receiver *rx)
{
    const stream values = stream_until(&rx->finder.history, rx->now);
    const attempt *const a = rx->decoded;
    const verdict v = verify(rx->verifier, values, rx->now == values.end, &rx->waiting, a);
    pay_for_basics(&rx->schedule.budget, v.spent);
    rx->advice.code_settled |=
        v.outcome == GOOD || (a->result.ok && v.reason != SOFTRS_REASON_ERRORS);
    rx->verdict_needs = v.needs;
    rx->decoded = v.outcome == UNDECIDED ? a : NULL;
    if (v.outcome == GOOD)
        deliver_good(rx, &rx->waiting, &v);
    else if (v.outcome == FAILED)
        deliver_failure(rx, &rx->waiting, a, &v);
}

static allowance allowance_for(frame_receiver *rx, const candidate *c)
{
    budget *const b = &rx->schedule.budget;
    const bool deserves = deserves_search(&rx->schedule, c);
    const effort wanted =
        decoder_effort(rx->workers.frame_decoders->decoders[0],
                       deserves ? EFFORT_HIGH : fallback_effort(&rx->schedule, c));
    const effort level = affordable_effort(b, c->shape, wanted);
    if (deserves && level < wanted)
        hint_at_load(&rx->advice.hints, b->max_load * rx->workers.chains);
    const bool full = deserves && level > EFFORT_NONE && !b->saving;
    return (allowance){level, full, b->saving, full ? affordable_searches(b, c->shape, level) : 1};
}

static void try_next_candidate(frame_receiver *rx)
{
    candidate c = *next_in_queue(&rx->schedule.queue);
    /*
     * A frame that the end of the input cuts off is tried if no more is missing than it has parity.
     */
    if (c.end - rx->finder.history.end >
        values_a_byte(c.shape) *
            max_int(parity_bytes(rx->link, c.shape) + rx->link->payload.trailer_bytes, 1)) {
        remove_next(&rx->schedule.queue);
        if (net_evidence(&c) >= CLEAR_SYNC && c.size_penalty == 0)
            hint_at_cut_frame(&rx->advice);
        return;
    }
    const bool may_search = is_worth_searching(rx, &c);
    if (!may_search && !c.classic && !is_solid(&c) && !c.from_before.in_step) {
        remove_next(&rx->schedule.queue);
        return;
    }
    const bool hard_first =
        !c.needs_search && c.size_penalty == 0 && has_other_bias(&rx->schedule.queue, &c);
    const allowance given = hard_first || !may_search ? HARD_ONLY : allowance_for(rx, &c);
    attempt *const a = attempt_candidate(&rx->workers, &rx->finder.scanner, &c, given);
    if (!a)
        return;
    pay_for_basics(&rx->schedule.budget, a->basic_work);
    pay_for_search(&rx->schedule.budget, a->search_work);
    if (hard_first && !a->result.ok) {
        put_off_next(&rx->schedule.queue);
        return;
    }
    remove_next(&rx->schedule.queue);
    c.from_before.enclosed = is_enclosed(&rx->schedule, &c);
    rx->waiting = c;
    rx->decoded = a;
    conclude(rx);
}

static void scan_on(frame_receiver *rx)
{
    candidate_sink found = {schedule_take, &rx->schedule,
                            rx->classic_only || budget_is_low(&rx->schedule.budget), 0};
    scan_next(&rx->finder, &found);
    order_queue(&rx->schedule.queue);
    pay_for_basics(&rx->schedule.budget, found.spent);
}

/* ---- Events ---- */

static const int64_t NEVER = INT64_MAX;

static int64_t scan_time(const frame_receiver *rx)
{
    const bool has_places = rx->input != ENDED || rx->finder.scanned < rx->finder.history.end;
    return !rx->decoded && has_places && wants_candidates(&rx->schedule)
               ? next_scan_time(&rx->finder)
               : NEVER;
}

static int64_t next_time(const frame_receiver *rx)
{
    const candidate *const next = next_in_queue(&rx->schedule.queue);
    return rx->decoded ? rx->verdict_needs : earlier_of(scan_time(rx), next ? next->end : NEVER);
}

/* Once nothing more can come, time runs on to the end of every candidate. */
static bool has_event(const frame_receiver *rx)
{
    return next_time(rx) <= (rx->input == ENDED ? NEVER - 1 : rx->finder.history.end);
}

/* Lets a held failure out once no other size, and no packet inside it, can still be found. */
static void release_failure(frame_receiver *rx)
{
    const outgoing *const held = held_failure(&rx->outbox);
    if (held && !rx->decoded && !any_starts_at(&rx->schedule.queue, held->start) &&
        (!rx->link->payload.has_packets || rx->finder.scanned >= held->end))
        rx->outbox.holds_failure = false;
}

/* Runs events, but stops after one candidate, which can take long. */
static void run_events(frame_receiver *rx)
{
    for (bool scanning = true; scanning && has_event(rx) && !has_frame(&rx->outbox);) {
        const int64_t time = next_time(rx);
        scanning = time == scan_time(rx);
        rx->now = later_of(rx->now, time);
        budget_earn(&rx->schedule.budget, rx->now);
        if (scanning)
            scan_on(rx);
        else if (rx->decoded)
            conclude(rx);
        else
            try_next_candidate(rx);
        release_failure(rx);
    }
}

bool frame_receiver_busy(const frame_receiver *rx)
{
    return rx->input != FLOWING || has_frame(&rx->outbox) || has_event(rx);
}

int64_t frame_receiver_settled(const frame_receiver *rx)
{
    const queue *const q = &rx->schedule.queue;
    int64_t settled = earlier_of(next_scan_time(&rx->finder) - 1, rx->finder.history.end);
    for (const candidate *c = q->items; c < q->items + q->count; c++)
        settled = earlier_of(settled, c->end - 1);
    return rx->decoded ? earlier_of(settled, rx->waiting.end - 1) : settled;
}

void frame_receiver_finish(frame_receiver *rx)
{
    rx->input = rx->input == FLOWING ? DRAINING : rx->input;
}

const softrs_frame *receive_frames(frame_receiver *rx, const float *soft, size_t count,
                                   size_t *taken)
{
    *taken = count && !frame_receiver_busy(rx) ? finder_take(&rx->finder, soft, count) : 0;
    if (has_frame(&rx->outbox) || has_event(rx))
        run_events(rx);
    else if (rx->input == DRAINING && !finder_drain(&rx->finder))
        rx->input = ENDED;
    else if (rx->input == ENDED)
        end_stream(rx);
    return take_frame(&rx->outbox);
}

bool is_in_frame(const frame_receiver *rx)
{
    const queue *const q = &rx->schedule.queue;
    for (const candidate *c = q->items; c < q->items + q->count; c++)
        if (c->evidence >= CLEAR_SYNC && c->end > rx->finder.history.end)
            return true;
    return false;
}
