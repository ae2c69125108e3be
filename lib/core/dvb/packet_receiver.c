/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "packet_receiver.h"

#include "packets.h"
#include "stream/describe.h"
#include "stream/hints.h"
#include "sync_search.h"

#include <string.h>

/*
 * After this many consecutive wrong sync bytes, the alignment is sought anew. At the limit of
 * decoding, one in 20 is wrong.
 */
enum { MOST_MISSES = 4 };

/*
 * The values between two searches for the alignment. The pause doubles while no packet comes, and
 * at its longest the searches cost about what a signal does.
 */
enum { SHORTEST_PAUSE = 1 << 13, LONGEST_PAUSE = HELD_VALUES / 2 };

/*
 * After this many segments without sync bytes the signal has gone, and no more failed packets are
 * given out in its place.
 */
enum { LONGEST_GAP = 1024 };

/* The most values that reading one segment looks at. */
enum { LONGEST_READ = 16 * READ_BYTES + BLOCK };

/* The bytes of a segment from which its Es/N0 is estimated. */
enum { SNR_BYTES = 32 };

typedef enum job { WAIT, GIVE_PACKET, DECODE_PACKET, READ_SEGMENT, SEARCH, GIVE_UP, RESTART } job;

struct packet_receiver {
    const softrs_link *link;
    values values;
    sync_search search;
    packets packets;
    hints hints;

    bool aligned;
    int64_t committed, read; /* the next segment after the final ones, and after those read */
    alignment resume, next;  /* of the segments with those two numbers */
    alignment before_slip;   /* of the segment `slipped`, as it was read before */
    int64_t slipped;
    int misses;                      /* consecutive segments that did not end in their sync byte */
    int64_t first_heard, last_heard; /* segments with a sync byte at both ends */
    int64_t decided;                 /* the position before which the alignment is final */
    int64_t next_search, pause; /* the earliest place of the next search, and the pause after it */
    bool has_looked_at_end;

    softrs_frame frame;
    uint8_t data[PACKET_BYTES], coded[SEGMENT_BYTES];
};

static void start_stream(packet_receiver *rx)
{
    values_restart(&rx->values);
    budget_restart(&rx->packets.budget, rx->values.start);
    rx->aligned = rx->has_looked_at_end = false;
    rx->resume.rate = rx->link->layout.puncturing;
    rx->decided = rx->next_search = rx->values.start;
    rx->pause = SHORTEST_PAUSE;
}

softrs_status packet_receiver_create(const softrs_link *link, const softrs_receiver_options *o,
                                     packet_receiver **receiver, softrs_error *error)
{
    packet_receiver *const rx = allocate_zeros(1, sizeof *rx);
    if (!rx || !quick_trellis_init(&rx->search.quick, 8 * SEARCHED_BYTES)) {
        release(rx);
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a receiver of %zu bytes", sizeof *rx);
    }
    packets *const p = &rx->packets;
    softrs_status status =
        softrs_decoder_create(link->layout.codes[0], o->decoder, &p->decoder, error);
    if (status || (status = softrs_decoder_set_length(p->decoder, SEGMENT_BYTES, error))) {
        packet_receiver_destroy(rx);
        return status;
    }
    decoder_serve_receiver(p->decoder, 1);
    rx->link = link;
    rx->values.run = p->run = &link->layout.codes[0]->run;
    p->budget = (budget){.link = link, .max_load = o->max_load};
    make_dispersal(&p->masks);
    start_stream(rx);
    *receiver = rx;
    return SOFTRS_OK;
}

void packet_receiver_destroy(packet_receiver *rx)
{
    if (!rx)
        return;
    softrs_decoder_destroy(rx->packets.decoder);
    release(rx->search.quick.origins);
    release(rx);
}

softrs_status packet_receiver_configure(packet_receiver *rx, const softrs_decoder_options *options,
                                        softrs_error *error)
{
    return softrs_decoder_configure(rx->packets.decoder, options, error);
}

const char *packet_receiver_hint(packet_receiver *rx)
{
    return next_hint(&rx->hints);
}

/* ---- Segments ---- */

static int64_t start_of(const alignment *a)
{
    return first_value(a->place);
}

static int64_t segment_values(const alignment *a)
{
    return values_of_steps(&a->code, a->place.phase, SEGMENT_STEPS);
}

/*
 * A slip is taken to be in the middle of its segment. That leaves no packet with more wrong bytes
 * than it can correct.
 */
static void read_segment(packet_receiver *rx)
{
    packets *const p = &rx->packets;
    const int64_t number = rx->read++;
    segment *const seg = segment_at(p, number);
    seg->place = rx->next.place;
    seg->values = (int)segment_values(&rx->next);
    read_steps(&rx->values, &rx->next, 8 * READ_BYTES, seg->pairs);
    if (number == rx->slipped)
        read_steps(&rx->values, &rx->before_slip, SEGMENT_STEPS / 2, seg->pairs);
    const bool heard = decode_segment_quickly(
        seg, p->run, &rx->search.quick, sync_of_segment(p, number), sync_of_segment(p, number + 1));
    if (heard && !rx->misses) {
        rx->first_heard = earlier_of(rx->first_heard, number);
        rx->last_heard = number;
    }
    rx->misses = heard ? 0 : min_int(rx->misses + 1, MOST_MISSES);
    rx->next = stepped(rx->next, SEGMENT_STEPS);
    if (heard || first_value(seg->place) < rx->decided) {
        rx->committed = rx->read;
        rx->resume = rx->next;
    }
}

/* Goes back to where the old alignment stopped fitting, and takes up the new one there. */
static void realign(packet_receiver *rx, alignment found, int64_t from)
{
    if (!rx->aligned) {
        rx->committed = RING;
        rx->first_heard = INT64_MAX;
        packets_restart(&rx->packets, rx->committed);
    }
    rx->packets.group = rx->committed;
    for (; start_of(&found) - from > segment_values(&found) / 2; rx->packets.group++)
        found = stepped(found, -SEGMENT_STEPS);
    const bool is_slip = rx->aligned && found.rate == rx->resume.rate;
    rx->slipped = is_slip ? rx->committed : -1;
    rx->before_slip = rx->resume;
    rx->resume = found;
    rx->aligned = true;
    rx->misses = start_of(&found) != rx->values.start; /* else a segment surely starts here */
    rx->last_heard = rx->committed;
}

static int64_t first_needed(const packet_receiver *rx)
{
    return rx->aligned ? start_of(&rx->resume) : rx->decided;
}

static int64_t search_position(const packet_receiver *rx)
{
    const int64_t past_slip =
        rx->aligned ? start_of(&rx->resume) + segment_values(&rx->resume) : rx->decided;
    return later_of(rx->next_search, past_slip) & ~(int64_t)1;
}

static void search(packet_receiver *rx)
{
    const values *const v = &rx->values;
    const int64_t last = later_of(v->end - SEARCHED_VALUES, first_needed(rx)) & ~(int64_t)1;
    const int64_t at = earlier_of(search_position(rx), last);
    rx->has_looked_at_end = v->ended && at == last;
    alignment found;
    if (find_segments(&rx->search, rx->link, v, at, rx->resume.rate, &found)) {
        realign(rx, found, first_needed(rx));
        rx->decided = at + GROUP * segment_values(&found);
    } else {
        rx->decided = later_of(rx->decided, rx->has_looked_at_end ? v->end : at);
    }
    rx->read = rx->committed;
    rx->next = rx->resume;
    rx->next_search = at + rx->pause;
    rx->pause = earlier_of(2 * rx->pause, LONGEST_PAUSE);
}

/* ---- Packets ---- */

/* Returns NULL for a packet that failed before the signal began, or after it ended. */
static const softrs_frame *give_packet(packet_receiver *rx, bool has_ended)
{
    packets *const p = &rx->packets;
    const int64_t number = p->oldest;
    const segment *const seg = segment_at(p, number);
    softrs_frame *const frame = &rx->frame;
    *frame = (softrs_frame){.data = rx->data,
                            .length = PACKET_BYTES,
                            .words = &frame->result,
                            .word_count = 1,
                            .coded = rx->coded,
                            .coded_length = SEGMENT_BYTES,
                            .offset = first_value(seg->place),
                            .esn0_db = decibels_of(path_snr(seg->pairs, seg->bytes, SNR_BYTES)),
                            .values = (size_t)seg->values};
    describe_rails(rx->link, seg->place, frame);
    frame->reason = take_packet(p, &frame->result, rx->data, rx->coded);
    if (p->was_short && !frame->result.ok)
        hint_at_load(&rx->hints, p->budget.max_load);
    if (!frame->result.ok)
        return number < rx->first_heard ||
                       (has_ended && number + FORNEY_BRANCHES - 2 > rx->last_heard)
                   ? NULL
                   : frame;
    rx->first_heard = earlier_of(rx->first_heard, number);
    rx->pause = SHORTEST_PAUSE;
    rx->next_search = earlier_of(rx->next_search, start_of(&rx->resume));
    if (rx->resume.rate != rx->link->layout.puncturing)
        hint_at_rate(&rx->hints, rx->resume.rate);
    return frame;
}

/* ---- The order of work ---- */

static job next_job(const packet_receiver *rx)
{
    const values *const v = &rx->values;
    if (rx->aligned && has_settled_packet(&rx->packets))
        return GIVE_PACKET;
    if (rx->aligned && rx->packets.end + FORNEY_BRANCHES <= rx->committed)
        return DECODE_PACKET;
    if (rx->aligned && rx->committed - rx->last_heard > LONGEST_GAP)
        return GIVE_UP;
    const bool reads =
        rx->aligned && (rx->misses < MOST_MISSES || start_of(&rx->next) < rx->decided);
    if (!v->ended) {
        const int64_t needs =
            reads ? start_of(&rx->next) + LONGEST_READ : search_position(rx) + SEARCHED_VALUES;
        return needs > v->end ? WAIT : reads ? READ_SEGMENT : SEARCH;
    }
    const bool has_segment =
        rx->aligned && start_of(&rx->next) + segment_values(&rx->next) / 2 < v->end;
    if (reads && has_segment)
        return READ_SEGMENT;
    if (!reads && !rx->has_looked_at_end && v->end > v->start)
        return SEARCH;
    return rx->aligned ? GIVE_UP : RESTART;
}

/* Makes the segments that were read final, and gives out the waiting packets as they are. */
static const softrs_frame *give_up(packet_receiver *rx)
{
    if (rx->committed < rx->read) {
        rx->committed = rx->read;
        rx->resume = rx->next;
    } else if (rx->packets.oldest < rx->packets.end) {
        return give_packet(rx, true);
    } else {
        rx->decided = later_of(rx->decided, start_of(&rx->resume));
        rx->aligned = false;
    }
    return NULL;
}

static const softrs_frame *run_job(packet_receiver *rx, job next)
{
    switch (next) {
    case GIVE_PACKET:
        return give_packet(rx, false);
    case GIVE_UP:
        return give_up(rx);
    case DECODE_PACKET:
        decode_next_packet(&rx->packets);
        break;
    case READ_SEGMENT:
        read_segment(rx);
        break;
    case SEARCH:
        search(rx);
        break;
    case RESTART:
        start_stream(rx);
        break;
    case WAIT:
        break;
    }
    return NULL;
}

const softrs_frame *receive_packets(packet_receiver *rx, const float *soft, size_t count,
                                    size_t *taken)
{
    const job next = next_job(rx);
    *taken = next == WAIT && count ? values_take(&rx->values, soft, count, first_needed(rx)) : 0;
    return run_job(rx, next);
}

bool packet_receiver_busy(const packet_receiver *rx)
{
    return next_job(rx) != WAIT;
}

int64_t packet_receiver_settled(const packet_receiver *rx)
{
    const packets *const p = &rx->packets;
    return rx->aligned && p->oldest < rx->committed
               ? first_value(p->segments[p->oldest % RING].place)
               : first_needed(rx);
}

void packet_receiver_finish(packet_receiver *rx)
{
    if (!rx->values.ended)
        values_finish(&rx->values, first_needed(rx));
}
