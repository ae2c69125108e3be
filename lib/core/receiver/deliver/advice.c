/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "advice.h"

#include "receiver/decode/codewords.h"

/* Times as many equal pairs of bytes as chance gives, which random data all but never has. */
enum { FAR_MORE_REGULAR = 3 };

/* Good frames in which a wrong randomiser is looked for. */
enum { FRAMES_TO_LOOK_AT = 16 };

/*
 * A strong sync word's squared mean over its variance: 14 dB. Where frames fail from noise, 32
 * values show that once in 10^7 tries.
 */
static const double STRONG_SYNC = 25;

/* Strong sync words that prove the code wrong: once the input has ended, and before. */
enum { PROOF_AT_THE_END = 3, PROOF_AT_ONCE = 16 };

/* Sliced or clipped values hide their noise. So many right sync words in a row count as one. */
enum { RIGHT_FOR_STRONG = 8 };

void check_settings(advice *a, const softrs_link *link, const verdict *v)
{
    const int size = message_bytes(link, link->layout.shapes[0]);
    if (v->excess)
        write_error(first_hint(&a->hints, SIZE_HINT),
                    "[frame-size] frames seem to hold %d bytes, and fail with frame_size = %d; try "
                    "frame_size = %d",
                    size - v->excess, size, size - v->excess);
    if (v->skipped)
        write_error(first_hint(&a->hints, START_HINT),
                    "[skip-bytes] the codewords seem to start %d byte%s later than the link says, "
                    "and would come out shifted; try skip_bytes = %d",
                    v->skipped, v->skipped > 1 ? "s" : "", link->header.skipped_bytes + v->skipped);
}

void note_undecoded(advice *a, const headers *h, stream values, const candidate *c)
{
    if (a->code_settled)
        return;
    float agreeing[MAX_SYNC_VALUES], largest = 0;
    placement p = c->place;
    values = view_for(c, values);
    const int count = read_sync(h, &values, &p, c->shape.size, agreeing);
    double sum = 0, energy = 0;
    int right = 0, clipped = 0;
    for (int i = 0; i < count; i++) {
        sum += agreeing[i];
        energy += (double)agreeing[i] * agreeing[i];
        right += agreeing[i] > 0;
        largest = agreeing[i] > largest ? agreeing[i] : largest;
    }
    for (int i = 0; i < count; i++)
        clipped += agreeing[i] >= 0.99F * largest;
    a->right_in_a_row = right == count ? a->right_in_a_row + 1 : 0;
    a->strong_syncs += right == count && 4 * clipped < count &&
                       sum * sum >= STRONG_SYNC * (count * energy - sum * sum);
    check_code(a, false);
}

void check_code(advice *a, bool has_ended)
{
    if (a->code_settled || a->strong_syncs + a->right_in_a_row / RIGHT_FOR_STRONG <
                               (has_ended ? PROOF_AT_THE_END : PROOF_AT_ONCE))
        return;
    a->code_settled = true;
    write_error(
        first_hint(&a->hints, CODE_HINT),
        "[wrong-code] the sync word fits and the code does not: the signal is strong, but no frame "
        "has good parity; check the link, and its frame size, code and randomiser");
}

void hint_at_cut_frame(advice *a)
{
    write_error(first_hint(&a->hints, CUT_HINT),
                "[cut-off] the last frame is cut off, and was left out");
}

void hint_at_unchecked_frame(advice *a)
{
    write_error(first_hint(&a->hints, UNCHECKED_HINT),
                "[unchecked] a frame's header says that it has no Reed-Solomon parity, so its "
                "bytes are unchecked; it is reported as failed, with the bytes as received");
}

/* Either polarity is looked for, so a shift that inverts the sync word is as bad. */
void check_sync_word(advice *a, const softrs_link *link)
{
    const uint8_t *const bits = link->header.sync_words[0].bits;
    const int count = link->header.common_bits;
    for (int shift = 1; shift <= count / 3; shift++) {
        int differing = 0;
        for (int i = shift; i < count; i++)
            differing += bits[i] != bits[i - shift];
        if (min_int(differing, count - shift - differing) <= (count - shift) / 10)
            write_error(first_hint(&a->hints, SYNC_WORD_HINT),
                        "[repeating-sync-word] marker = \"%s\" repeats itself, so behind a "
                        "preamble or idle pattern like it, it cannot place a frame: frames can be "
                        "lost, or come out shifted",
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

void check_randomiser(advice *a, frame_decoder *r, shape s, const uint8_t *frame)
{
    const softrs_link *const link = r->link;
    if (a->frames_looked_at == FRAMES_TO_LOOK_AT || s.blocks)
        return;
    a->frames_looked_at++;
    const int count = message_bytes(link, s);
    const int64_t own = equal_pairs(frame, link->layout.masks[0], count);
    const int64_t by_chance = (int64_t)count * count / 512;
    /* The other setting's frame is this one with the sequence added. */
    if (equal_pairs(frame, link->layout.masks[1], count) >
            FAR_MORE_REGULAR * (own > by_chance ? own : by_chance) &&
        are_codewords(r, s, link->layout.masks[1]))
        write_error(first_hint(&a->hints, RANDOMISER_HINT),
                    "[randomiser] the data would be far more regular with the randomiser %s, and "
                    "parity cannot tell at this frame size; check the randomize setting",
                    s.randomised ? "off" : "on");
}
