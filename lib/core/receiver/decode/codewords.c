/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "codewords.h"

#include "code/interleave.h"
#include "inner/search.h"

/* After this many words fail, a frame is most likely not there, and the rest get no search. */
enum { MOST_FAILED_SEARCHES = 2 };

bool are_codewords(reader *r, shape s, const uint8_t *frame)
{
    for (int word = 0; word < r->link->layout.depth; word++)
        if (!word_is_clean(decoder_for(r, s), frame, word))
            return false;
    return true;
}

bool decode_hard_words(reader *r, shape s, attempt *a)
{
    memcpy(a->frame, a->received, (size_t)s.bytes);
    for (int word = 0; word < r->link->layout.depth; word++)
        a->words[word] = s.kind == CODEWORDS ? decode_hard_word(decoder_for(r, s), a->frame, word)
                                             : (softrs_result){0};
    a->basic_work += hard_work(r->link, s);
    return all_words_ok(r, a);
}

/* A line code that complements its bits, as NRZI does, is to the search one more mask. */
void search_inner_code(reader *r, shape sh, coded_frame *in, effort most, attempt *a)
{
    const softrs_link *const link = r->link;
    if (!r->searches[sh.code] || all_words_ok(r, a))
        return;
    for (int j = 0; j < sh.bytes; j++)
        r->body[j] = mask_of(link, sh)[j] ^ (link->layout.line.complemented ? 0xff : 0);
    in->mask = r->body;
    inner_search_decode(r->searches[sh.code], r->decoders[sh.code], in, most, a->frame, a->words,
                        &a->search_work);
}

static void arrange_soft_frame(reader *r, shape sh)
{
    const softrs_link *const link = r->link;
    const uint8_t *const mask = mask_of(link, sh);
    for (int j = 0; j < sh.bytes; j++)
        for (int turn = 0, index = frame_index(link, j); turn < 8; turn++)
            r->frame_soft[8 * index + turn] =
                r->soft[8 * j + turn] * (float)(1 - 2 * (mask[j] >> bit_in_turn(link, turn) & 1));
}

void decode_soft_words(reader *r, shape sh, effort most, attempt *a)
{
    const int depth = r->link->layout.depth;
    softrs_decoder *const decoder = decoder_for(r, sh);
    bool arranged = false;
    for (int word = 0, failures = 0; word < depth; word++) {
        const bool was_ok = a->words[word].ok;
        if (was_ok && 4 * a->words[word].corrected <= decoder_code(decoder)->r)
            continue;
        if (!arranged)
            arrange_soft_frame(r, sh);
        arranged = true;
        const softrs_result soft = decode_soft_word(
            decoder, r->frame_soft, word, failures < MOST_FAILED_SEARCHES ? most : EFFORT_NONE,
            r->spare[0], most > EFFORT_NONE ? &a->search_work : &a->basic_work);
        failures += !soft.ok && !was_ok;
        if (!soft.ok)
            continue;
        /* It counted silent bits as zeros, which on the air they need not be. */
        const int corrected = copy_word(a->frame, r->spare[0], a->received, word, depth, sh.bytes);
        a->words[word] = (softrs_result){true, soft.stage, corrected};
    }
}
