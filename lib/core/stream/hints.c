/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "hints.h"

#include "receiver/verify/members.h"

/* Random bytes exceed their expected number of equal pairs threefold all but never. */
enum { FAR_MORE_REGULAR = 3, FRAMES_TO_LOOK_AT = 16 };

/* Where to write a hint; NULL, which takes no text, if it has been given. */
static softrs_error *first_of(hints *h, hint_kind kind)
{
    const bool given = h->given[kind];
    h->given[kind] = true;
    return given ? NULL : &h->texts[kind];
}

const char *next_hint(hints *h)
{
    for (int kind = 0; kind < HINT_KINDS; kind++)
        if (h->given[kind] && !h->read[kind]) {
            h->read[kind] = true;
            return h->texts[kind].message;
        }
    return NULL;
}

void hint_at_size(hints *h, const softrs_link *link, int likely_bytes)
{
    const int own = message_bytes(link, link->layout.shapes[0]);
    write_error(first_of(h, SIZE_HINT),
                "frames seem to hold %d bytes, and fail with frame_size = %d; try frame_size = %d",
                own - link->layout.max_bytes + likely_bytes, own,
                own - link->layout.max_bytes + likely_bytes);
}

void hint_at_load(hints *h, double max_load)
{
    write_error(first_of(h, LOAD_HINT),
                "the searches have used up max_load = %g, so some frames get less of a search; "
                "for a recording, set it to 0",
                max_load);
}

void hint_at_rate(hints *h, puncturing rate)
{
    write_error(first_of(h, RATE_HINT), "the signal has the code rate %s, and is read that way",
                rate ? puncturing_name(rate) : "1/2");
}

void hint_at_cut_frame(hints *h)
{
    write_error(first_of(h, CUT_HINT), "the last frame is cut off, and was left out");
}

void hint_at_unchecked_frame(hints *h)
{
    write_error(first_of(h, UNCHECKED_HINT),
                "a frame's header says that it has no Reed-Solomon parity, so its bytes are "
                "unchecked; it is reported as failed, with the bytes as received");
}

/* Either polarity is looked for, so a shift that inverts the marker is as bad. */
void check_marker(hints *h, const softrs_link *link)
{
    const uint8_t *const bits = link->header.markers[0].bits;
    const int count = link->header.common_bits;
    for (int shift = 1; shift <= count / 3; shift++) {
        int differing = 0;
        for (int i = shift; i < count; i++)
            differing += bits[i] != bits[i - shift];
        if (min_int(differing, count - shift - differing) <= (count - shift) / 10)
            write_error(first_of(h, MARKER_HINT),
                        "marker = \"%s\" repeats itself, so behind a preamble or idle pattern like "
                        "it, it cannot place a frame: frames can be lost, or come out shifted",
                        link->info.options.marker);
    }
}

static int64_t equal_pairs(const uint8_t *bytes, const uint8_t *mask, int count)
{
    int seen[256] = {0};
    int64_t pairs = 0;
    for (int j = 0; j < count; j++)
        pairs += seen[bytes[j] ^ mask[j]]++;
    return pairs;
}

void check_randomiser(hints *h, reader *r, shape s, const uint8_t *frame)
{
    const softrs_link *const link = r->link;
    if (h->frames_looked_at == FRAMES_TO_LOOK_AT || s.blocks)
        return;
    h->frames_looked_at++;
    const int count = message_bytes(link, s);
    const int64_t own = equal_pairs(frame, link->layout.masks[0], count);
    const int64_t by_chance = (int64_t)count * count / 512;
    const bool was_randomised = s.randomised;
    s.randomised = true; /* the other setting's frame is this one with the sequence added */
    if (equal_pairs(frame, link->layout.masks[1], count) >
            FAR_MORE_REGULAR * (own > by_chance ? own : by_chance) &&
        is_valid_body(r, s, frame))
        write_error(first_of(h, RANDOMISER_HINT),
                    "the data would be far more regular with the randomiser %s, and parity cannot "
                    "tell at this frame size; check the randomize setting",
                    was_randomised ? "off" : "on");
}
