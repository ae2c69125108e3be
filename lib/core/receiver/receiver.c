/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "receiver.h"

#include <math.h>
#include <stdlib.h>

/* Values taken in at once: enough that moving the history up costs little, and fits the cache. */
enum { LEAST_INTAKE = 1 << 17, MOST_INTAKE_FOR_THREADS = 1 << 23 };

/* A marker this good, where a frame was expected, is decoded before anything later is scanned. */
static const float TRUSTED = 10;

static void start_stream(softrs_receiver *rx)
{
    rx->finishing = false;
    rx->scanned = rx->history.first = rx->history.end;
    rx->scan_held_at = INT64_MAX;
    cancel_claims_before(&rx->claims, INT64_MAX);
    rx->last_failed = (claim){.end = INT64_MIN};
    rx->next = (expectation){0};
    rx->known = (beliefs){.polarity = upright_at(0)};
    rx->allowance = (allowance){rx->allowance.max_load, INFINITY, rx->history.end, 0, false};
    if (rx->deinterleaver)
        deinterleaver_restart(rx->deinterleaver, rx->history.end);
}

/* A claim can wait for an edge's worth of values, and its rivals start as much before it. */
static bool allocate_history(softrs_receiver *rx)
{
    const softrs_link *const link = rx->link;
    const int64_t frame = most_frame_values(link);
    int edge = 0;
    for (int i = 0; i < link->size_count; i++)
        edge = max_int(edge, edge_bytes(link, link->shapes[i]));
    rx->kept = frame + (int64_t)3 * 16 * edge + MAX_SCAN;
    int64_t intake = frame * rx->workers.capacity;
    intake = intake < MOST_INTAKE_FOR_THREADS ? intake : MOST_INTAKE_FOR_THREADS;
    rx->history.capacity = (size_t)(rx->kept + LEAST_INTAKE + frame + intake);
    size_t bytes = 0;
    if (link->row.branch_interleaved &&
        !(rx->deinterleaver = deinterleaver_create(rx->history.capacity, &bytes)))
        return false;
    rx->history.values = allocate(rx->history.capacity * sizeof(float), &bytes);
    return rx->history.values;
}

softrs_status softrs_receiver_create(const softrs_link *link,
                                     const softrs_receiver_options *options,
                                     softrs_receiver **receiver, softrs_error *error)
{
    *receiver = NULL;
    softrs_receiver_options o;
    softrs_status status = read_options(&o, sizeof o, options, error);
    if (status)
        return status;
    if (!(o.max_load >= 0 && o.max_load <= 1e6))
        return REFUSE(error, SOFTRS_INVALID,
                      "max_load = %g must be from 0, which is no bound, to 1e6", o.max_load);
    softrs_receiver *const rx = calloc(1, sizeof *rx);
    if (!rx)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    rx->link = link;
    status = workers_init(&rx->workers, link, &rx->history, &o, error);
    if (!status && !(allocate_history(rx) && outbox_init(&rx->outbox, link)))
        status =
            REFUSE(error, SOFTRS_NO_MEMORY, "no memory for %zu soft values", rx->history.capacity);
    if (status) {
        softrs_receiver_destroy(rx);
        return status;
    }
    rx->allowance.max_load = o.max_load;
    scanner_init(&rx->scanner, link);
    start_stream(rx);
    *receiver = rx;
    return SOFTRS_OK;
}

void softrs_receiver_destroy(softrs_receiver *rx)
{
    if (!rx)
        return;
    workers_release(&rx->workers);
    outbox_release(&rx->outbox);
    free(rx->deinterleaver);
    free(rx->history.values);
    free(rx);
}

softrs_status softrs_receiver_configure(softrs_receiver *rx, const softrs_decoder_options *options,
                                        softrs_error *error)
{
    return workers_configure(&rx->workers, options, error);
}

const char *softrs_receiver_hint(softrs_receiver *rx)
{
    return next_hint(&rx->hints);
}

/* A scan that was held back passes the claim that held it again. */
static void take_claim(void *context, const claim *found)
{
    softrs_receiver *const rx = context;
    if (same_claim(found, &rx->last_failed))
        return;
    add_claim(&rx->claims, found);
    /* With one size no later frame can end sooner, and if this one decodes there is none. */
    if (found->expected && found->evidence >= TRUSTED && has_fixed_size(rx->link))
        rx->scan_held_at = found->start;
}

/* The first position whose turn to be scanned has not come by a time. */
static int64_t scan_limit(const softrs_receiver *rx, int64_t now)
{
    now = now < rx->claims.next_due ? now : rx->claims.next_due;
    int64_t limit = now - rx->scanner.reach + 1;
    limit = limit < rx->history.end ? limit : rx->history.end;
    return limit < rx->scan_held_at ? limit : rx->scan_held_at;
}

static bool has_event(const softrs_receiver *rx, int64_t now)
{
    return rx->scanned < scan_limit(rx, now) || (rx->claims.count && rx->claims.next_due <= now);
}

static void scan_on(softrs_receiver *rx, int64_t limit)
{
    const stream values = stream_until(&rx->history, INT64_MAX);
    const int64_t expected = rx->next.pending ? first_value(rx->next.place) : INT64_MAX;
    if (expected <= rx->scanned) {
        rx->next.pending = false;
        claim_expected(&rx->scanner, &values, rx->next.place, take_claim, rx);
        return;
    }
    limit = limit < expected ? limit : expected;
    limit = limit < rx->scanned + rx->scanner.step ? limit : rx->scanned + rx->scanner.step;
    scan(&rx->scanner, &values, rx->scanned, limit, take_claim, rx);
    rx->scanned = limit;
}

/* Runs the events up to a time, but stops after one claim, which can take long. */
static void run_events(softrs_receiver *rx, int64_t now)
{
    for (int64_t limit; rx->scanned < (limit = scan_limit(rx, now));)
        scan_on(rx, limit);
    if (has_event(rx, now))
        settle_next_claim(rx);
}

static void make_room(softrs_receiver *rx)
{
    if (history_room(&rx->history) <
        (rx->workers.threads > 1 ? rx->history.capacity / 2 : BLOCK_DATA))
        history_forget(&rx->history, rx->history.end - rx->kept);
}

static size_t take_in(softrs_receiver *rx, const float *soft, size_t count)
{
    make_room(rx);
    if (rx->deinterleaver)
        return deinterleave(rx->deinterleaver, soft, count, &rx->history);
    count = count < history_room(&rx->history) ? count : history_room(&rx->history);
    history_append(&rx->history, soft, count);
    return count;
}

/* Once nothing more can come, time runs on to the end of every claim. */
static void wind_down(softrs_receiver *rx)
{
    if (rx->deinterleaver) {
        make_room(rx);
        if (drain_deinterleaver(rx->deinterleaver, &rx->history))
            return;
    }
    run_events(rx, INT64_MAX);
    if (!has_event(rx, INT64_MAX)) {
        rx->outbox.holding = false;
        start_stream(rx);
    }
}

bool softrs_receiver_busy(const softrs_receiver *rx)
{
    return rx->finishing || has_frame(&rx->outbox) || has_event(rx, rx->history.end);
}

void softrs_receiver_finish(softrs_receiver *rx)
{
    rx->finishing = true;
}

const softrs_frame *softrs_receive(softrs_receiver *rx, const float *soft, size_t count,
                                   size_t *taken)
{
    *taken = count && !softrs_receiver_busy(rx) ? take_in(rx, soft, count) : 0;
    if (has_frame(&rx->outbox))
        return take_frame(&rx->outbox);
    if (has_event(rx, rx->history.end))
        run_events(rx, rx->history.end);
    else if (rx->finishing)
        wind_down(rx);
    return take_frame(&rx->outbox);
}

bool is_in_frame(const softrs_receiver *rx)
{
    for (int i = 0; i < rx->claims.count; i++)
        if (rx->claims.items[i].evidence >= CLEAR && rx->claims.items[i].end > rx->history.end)
            return true;
    return false;
}
