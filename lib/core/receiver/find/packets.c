/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "packets.h"

#include "evidence/fit.h"
#include "link/hdlc.h"

/* The most flags on each side of a packet that count as evidence for it. */
enum { MOST_FLAGS = 4 };

/* The work of matching one size's tag before a packet. */
enum { FLAG_WORK = 400 };

/* Counts consecutive flags, from the one at `p` and going forwards (1) or backwards (-1). */
static int count_flags(const softrs_link *link, const stream *values, placement p, int direction)
{
    for (int count = 1; count < MOST_FLAGS; count++) {
        float scratch[8 + 32], bits[8];
        read_line(values, moved(p, 8 * count * direction), link->layout.line, 8, scratch, bits);
        for (int i = 0; i < 8; i++)
            if (!(bits[i] * (HDLC_FLAG >> i & 1 ? 1.0F : -1.0F) > 0))
                return count;
    }
    return MOST_FLAGS;
}

static void offer_packet(const headers *h, const stream *values, placement opening, int bits,
                         candidate_sink *out)
{
    const softrs_link *const link = h->link;
    const shape s = {.bytes = (bits + 15) / 8, .kind = HDLC_PACKET};
    candidate c = {.place = moved(opening, -header_bits(link, s)), .classic = true};
    /* Junk next to padding has many flags on one side, so only the side with fewer counts. */
    const int flags = 2 * min_int(count_flags(link, values, opening, -1),
                                  count_flags(link, values, moved(opening, bits), 1));
    for (int size = 0; size < link->header.size_count; size++) {
        float agreeing[MAX_SYNC_VALUES];
        placement p = c.place;
        const sync_match tag = match_sync(h, values, &p, size, FAINT_SYNC, agreeing);
        c.sync = tag.evidence > c.sync.evidence ? tag : c.sync;
    }
    c.evidence = BYTE_NATS * (float)flags + c.sync.evidence;
    c = with_shape(link, c, s);
    out->spent += (work)FLAG_WORK * link->header.size_count;
    out->take(out->context, &c);
}

void scan_packets(packet_finder *f, const headers *h, const stream *values, int64_t from,
                  int64_t to, candidate_sink *out)
{
    /* The values that are read past the last place, and the fewest bits from flag to flag. */
    enum { PAST = 80, SHORTEST = 8 * (2 + CRC_BYTES) };
    static const sign_pattern flag = {HDLC_FLAG, 0xff, 0};
    const softrs_link *const link = h->link;
    const kernels *const run = &link->layout.codes[0]->run;
    const int count = (int)(to - from);
    float scratch[MAX_SCAN + PAST + 32], soft[MAX_SCAN + PAST];
    uint8_t signs[(MAX_SCAN + PAST) / 8 + BLOCK];
    read_line(values, upright_at(from), link->layout.line, count + PAST, scratch, soft);
    run->pack_signs(soft, count + PAST, signs);
    for (int at = 0; (at = run->find_sync_word(signs, at, count, &flag)) < count; at++) {
        const bool inverted = soft[at] > 0;
        const int64_t bits = from + at - f->last_flag[inverted];
        const placement opening = upright_at(f->last_flag[inverted]);
        if (bits >= SHORTEST && bits <= 8 * (link->layout.max_bytes - 1) &&
            !(inverted && ignores_polarity(link->layout.line)))
            offer_packet(h, values, inverted ? negated(opening) : opening, (int)bits, out);
        f->last_flag[inverted] = from + at;
    }
}
