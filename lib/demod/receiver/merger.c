/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "merger.h"

#include <string.h>

/* Symbols by which two chains may differ on where a frame ends. */
static const double SLACK = 8;

/* Bytes of the longest sync word, which a frame's buffers allow for. */
enum { SYNC_WORD_BYTES = 64 };

bool merger_init(merger *m, arena *mem, const softrs_link_info *link, double symbols_a_value)
{
    const size_t bytes = link->longest_frame / 8 + SYNC_WORD_BYTES,
                 words = (size_t)link->most_words;
    *m = (merger){.longest = (double)link->longest_frame * symbols_a_value, .settled = -INFINITY};
    for (int i = 0; i <= MOST_WAITING; i++) {
        held_frame *const held = m->order[i] =
            arena_alloc(mem, 1, sizeof *held + words * sizeof *held->words + 2 * bytes);
        if (!held)
            return false;
        held->words = (softrs_result *)(held + 1);
        held->data = (uint8_t *)(held->words + words);
        held->coded = held->data + bytes;
    }
    return true;
}

static bool share_channel(frame_extent a, frame_extent b)
{
    return fabsf(a.frequency - b.frequency) < SAME_SIGNAL;
}

/*
 * Whether only one of two frames may be kept, as they overlap by half of the shorter. Two good
 * frames may still overlap if one chain found both, as its receiver has then allowed for that, or
 * if they have different payloads and frequencies.
 */
static bool compete(frame_extent a, frame_extent b)
{
    const double shared = fmin(a.end, b.end) - fmax(a.start, b.start);
    const bool can_overlap = a.chain == b.chain || (!share_channel(a, b) && a.hash != b.hash);
    return !(a.good && b.good && can_overlap) &&
           2 * shared > fmin(a.end - a.start, b.end - b.start);
}

static bool covers(frame_extent a, frame_extent b)
{
    return a.sure && share_channel(a, b) &&
           2 * (fmin(a.end, b.end) - fmax(a.start, b.start)) > b.end - b.start;
}

static size_t remembered(const merger *m)
{
    return m->given_count < REMEMBERED_FRAMES ? m->given_count : REMEMBERED_FRAMES;
}

bool is_taken(const merger *m, frame_extent extent)
{
    bool taken = false;
    for (int i = 0; i < m->count; i++)
        taken |= m->order[i]->extent.chain != extent.chain && covers(m->order[i]->extent, extent);
    for (size_t i = 0; i < remembered(m); i++)
        taken |= m->given[i].chain != extent.chain && covers(m->given[i], extent);
    return taken;
}

/*
 * Ranks competing frames. A good frame beats a failure, and one with more bytes that needed no
 * correction beats another. A failure with a specific reason beats one with too many errors.
 */
static size_t merit(const softrs_frame *frame)
{
    return frame->result.ok ? 2 + frame->coded_length - (size_t)frame->result.corrected
                            : frame->reason != SOFTRS_REASON_ERRORS;
}

static void remove_at(merger *m, int at)
{
    held_frame *const removed = m->order[at];
    for (m->count--; at < m->count; at++)
        m->order[at] = m->order[at + 1];
    m->order[m->count] = removed;
}

static void insert(merger *m, frame_extent extent, const softrs_sample_frame *found)
{
    held_frame *const held = m->order[m->count];
    const softrs_frame *const frame = found->frame;
    held->extent = extent;
    held->whole = *found;
    held->whole.frame = &held->frame;
    held->frame = *frame;
    held->frame.words =
        memcpy(held->words, frame->words, (size_t)frame->word_count * sizeof *held->words);
    held->frame.data = memcpy(held->data, frame->data, frame->length);
    held->frame.coded = memcpy(held->coded, frame->coded, frame->coded_length);
    int at = m->count++;
    for (; at > 0 && m->order[at - 1]->extent.end > extent.end; at--)
        m->order[at] = m->order[at - 1];
    m->order[at] = held;
}

void offer(merger *m, frame_extent extent, const softrs_sample_frame *found)
{
    for (size_t i = 0; i < remembered(m); i++)
        if (extent.good ? m->given[i].good && compete(m->given[i], extent)
                        : m->given[i].end > extent.end || compete(m->given[i], extent))
            return;
    for (int i = 0; i < m->count; i++)
        if (compete(m->order[i]->extent, extent) &&
            merit(found->frame) <= merit(&m->order[i]->frame))
            return;
    for (int i = m->count - 1; i >= 0; i--)
        if (compete(m->order[i]->extent, extent))
            remove_at(m, i);
    insert(m, extent, found);
}

/*
 * A good frame is ready once every chain has passed its end. A failure waits until no frame of any
 * length can replace it, or until a later frame is ready.
 */
bool has_ready_frame(const merger *m)
{
    for (int i = 0; i < m->count; i++) {
        const frame_extent s = m->order[i]->extent;
        if ((s.good ? s.end - SLACK : s.start + m->longest + SLACK) <= m->settled)
            return true;
    }
    return m->count == MOST_WAITING;
}

const softrs_sample_frame *take_ready_frame(merger *m)
{
    if (!has_ready_frame(m))
        return NULL;
    const held_frame *const first = m->order[0];
    m->given[m->given_count++ % REMEMBERED_FRAMES] = first->extent;
    remove_at(m, 0);
    return &first->whole;
}
