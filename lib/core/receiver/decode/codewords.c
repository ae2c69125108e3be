/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "codewords.h"

#include "code/interleave.h"
#include "inner/search.h"

/* After this many words fail, a frame is most likely not there, and the rest get no search. */
enum { MOST_FAILED_SEARCHES = 2 };

bool are_codewords(frame_decoder *d, shape s, const uint8_t *frame)
{
    for (int word = 0; word < d->link->layout.depth; word++)
        if (!word_is_clean(decoder_for(d, s), frame, word))
            return false;
    return true;
}

bool decode_hard_words(frame_decoder *d, shape s, attempt *a)
{
    memcpy(a->frame, a->received, (size_t)s.bytes);
    for (int word = 0; word < d->link->layout.depth; word++)
        a->words[word] = s.kind == CODEWORDS ? decode_hard_word(decoder_for(d, s), a->frame, word)
                                             : (softrs_result){0};
    a->basic_work += hard_work(d->link, s);
    return all_words_ok(d, a);
}

/* A line code that complements its bits, as NRZI does, is handled as part of the mask. */
void search_inner_code(frame_decoder *d, shape sh, coded_frame *in, effort most, attempt *a)
{
    const softrs_link *const link = d->link;
    if (!d->searches[sh.code] || all_words_ok(d, a))
        return;
    for (int j = 0; j < sh.bytes; j++)
        d->body[j] = mask_of(link, sh)[j] ^ (link->layout.line.complemented ? 0xff : 0);
    in->mask = d->body;
    inner_search_decode(d->searches[sh.code], d->decoders[sh.code], in, most, a->frame, a->words,
                        &a->search_work);
}

/* Puts the soft bits into the code's order, and undoes the randomiser. */
static void arrange_soft_frame(frame_decoder *d, shape sh)
{
    const softrs_link *const link = d->link;
    const uint8_t *const mask = mask_of(link, sh);
    for (int j = 0; j < sh.bytes; j++)
        for (int nth = 0, index = frame_index(link, j); nth < 8; nth++)
            d->frame_soft[8 * index + nth] =
                d->soft[8 * j + nth] * (float)(1 - 2 * (mask[j] >> nth_sent_bit(link, nth) & 1));
}

void decode_soft_words(frame_decoder *d, shape sh, effort most, attempt *a)
{
    const int depth = d->link->layout.depth;
    softrs_decoder *const decoder = decoder_for(d, sh);
    bool arranged = false;
    for (int word = 0, failures = 0; word < depth; word++) {
        const bool was_ok = a->words[word].ok;
        if (was_ok && 4 * a->words[word].corrected <= decoder_code(decoder)->r)
            continue;
        if (!arranged)
            arrange_soft_frame(d, sh);
        arranged = true;
        const softrs_result soft = decode_soft_word(
            decoder, d->frame_soft, word, failures < MOST_FAILED_SEARCHES ? most : EFFORT_NONE,
            d->spare[0], most > EFFORT_NONE ? &a->search_work : &a->basic_work);
        failures += !soft.ok && !was_ok;
        if (!soft.ok)
            continue;
        /* The decoder took silent bits for zeros after the randomiser, so count again. */
        const int corrected = copy_word(a->frame, d->spare[0], a->received, word, depth, sh.bytes);
        a->words[word] = (softrs_result){true, soft.stage, corrected};
    }
}
