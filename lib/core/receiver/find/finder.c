/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "finder.h"

#include "link/il2p.h"

/*
 * The least room for new values in the history. So many make moving the old ones cheap, and still
 * fit the cache.
 */
enum { LEAST_INTAKE = 1 << 17 };

/* The most values of further room, for the frames that threads decode ahead. */
enum { MOST_INTAKE_FOR_THREADS = 1 << 23 };

/* After this many consecutive frames are missed, a stream is no longer expected to go on. */
enum { MOST_MISSES = 4 };

/*
 * This many consecutive frames out of step show that the link leaves gaps between frames. One does
 * not, as the first frame of any burst is out of step.
 */
enum { ALWAYS_APART = 2 };

static int shortest_frame(const headers *h)
{
    const softrs_link *const link = h->link;
    int shortest =
        link->header.coded_bytes ? frame_values(link, il2p_shape(0, true), 0) : INT32_MAX;
    for (int i = 0; i < link->header.size_count; i++)
        shortest =
            min_int(shortest, frame_values(link, link->layout.shapes[i], 0) - MAX_PUNCTURE_PERIOD);
    for (int i = 0; i < h->lengths.usual_count; i++)
        shortest = min_int(shortest, frame_values(link, h->lengths.shapes[i], 0));
    return shortest;
}

bool finder_init(finder *f, const softrs_link *link, int frames, bool paired)
{
    scanner_init(&f->scanner, link);
    f->step = min_int(max_int(shortest_frame(&f->scanner.headers) - f->scanner.reach, 1), MAX_SCAN);
    /* Verify looks up to half a frame to each side, and a packet can end a frame after its flag. */
    const int64_t frame = (int64_t)link->info.longest_frame;
    f->kept = 3 * frame + 2 * MAX_SCAN;
    f->history.capacity = (size_t)(f->kept + LEAST_INTAKE + frame +
                                   earlier_of(frame * frames, MOST_INTAKE_FOR_THREADS));
    size_t bytes = 0;
    if (link->layout.has_meteor_interleaver &&
        !(f->deinterleaver = deinterleaver_create(f->history.capacity, &bytes)))
        return false;
    f->history.values = allocate(f->history.capacity * sizeof(float), &bytes);
    if (paired)
        f->history.pair_costs = allocate(f->history.capacity * sizeof(float), &bytes);
    return f->history.values && (f->history.pair_costs || !paired);
}

void finder_release(finder *f)
{
    release(f->deinterleaver);
    release(f->history.values);
    release(f->history.pair_costs);
}

void finder_restart(finder *f)
{
    f->scanned = f->history.first = f->history.end;
    forget_flags(&f->packets, INT64_MAX);
    f->next = (expectation){0};
    f->last_good = upright_at(0);
    if (f->deinterleaver)
        deinterleaver_restart(f->deinterleaver, f->history.end);
}

static void make_room(finder *f)
{
    if (history_room(&f->history) < (f->history.capacity - (size_t)f->kept) / 2)
        history_forget(&f->history, f->history.end - f->kept);
}

size_t finder_take(finder *f, const float *soft, size_t count)
{
    make_room(f);
    if (f->deinterleaver)
        return deinterleave(f->deinterleaver, soft, count, &f->history);
    count = count < history_room(&f->history) ? count : history_room(&f->history);
    history_append(&f->history, soft, count);
    return count;
}

bool finder_drain(finder *f)
{
    if (f->deinterleaver)
        make_room(f);
    return f->deinterleaver && drain_deinterleaver(f->deinterleaver, &f->history);
}

/* A stretch ends at an expected frame, which mostly saves scanning any further. */
static int64_t stretch_end(const finder *f)
{
    const int64_t expected = f->next.pending ? first_value(f->next.place) : INT64_MAX - 1;
    return earlier_of(f->scanned + f->step, later_of(expected, f->scanned) + 1);
}

int64_t next_scan_time(const finder *f)
{
    return stretch_end(f) - 1 + f->scanner.reach;
}

typedef struct relay {
    const finder *finder;
    candidate_sink *out;
} relay;

static void add_continuity(void *context, const candidate *found)
{
    const relay *const r = context;
    const expectation *const next = &r->finder->next;
    candidate c = *found;
    c.from_before.in_stream = c.from_before.in_step && next->apart < ALWAYS_APART;
    c.from_before.steady = c.from_before.in_step && next->steady;
    c.from_before.same_polarity = same_polarity(c.place, r->finder->last_good);
    c.from_before.inside = c.start + WIDEST_RAILS < first_value(r->finder->last_good);
    r->out->take(r->out->context, &c);
}

void scan_next(finder *f, candidate_sink *out)
{
    const int64_t end = stretch_end(f);
    const stream values = stream_until(&f->history, next_scan_time(f));
    candidate_sink own = {add_continuity, &(relay){f, out}, out->classic_only, 0};
    scan(&f->scanner, &values, f->scanned, end, &own);
    if (f->next.pending && first_value(f->next.place) < end) {
        f->next.pending = false;
        scan_in_step(&f->scanner, &values, f->next.place, &own);
    }
    if (f->scanner.headers.link->payload.has_packets)
        scan_packets(&f->packets, &f->scanner.headers, &values, f->scanned, end, &own);
    f->scanned = end;
    out->spent += own.spent;
}

void finder_pass_good(finder *f, const candidate *c, placement ending, int64_t explained,
                      bool steady)
{
    f->scanned = later_of(f->scanned, explained);
    if (c->shape.kind != CODEWORDS)
        return;
    forget_flags(&f->packets, explained);
    const int apart = c->from_before.in_step ? 0 : min_int(f->next.apart + 1, ALWAYS_APART);
    f->next = (expectation){true, steady, apart, 0,
                            after_frame(f->scanner.headers.link, c->shape, ending)};
    f->last_good = f->next.place;
}

void finder_pass_failed(finder *f, const candidate *c, bool seen)
{
    const softrs_link *const link = f->scanner.headers.link;
    if (c->from_before.in_stream && has_fixed_size(link) && !f->next.pending &&
        (seen || f->next.misses < MOST_MISSES))
        f->next = (expectation){true, false, f->next.apart, seen ? 0 : f->next.misses + 1,
                                after_frame(link, c->shape, c->place)};
}

int64_t offset_of(const finder *f, const candidate *c)
{
    if (c->shape.kind == HDLC_PACKET &&
        c->sync.evidence < SOLID_SYNC) /* it has no tag to start at */
        return c->start + header_bits(f->scanner.headers.link, c->shape);
    return f->deinterleaver ? offset_before_deinterleaving(f->deinterleaver, c->start) : c->start;
}
