/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "merger.h"

#include <string.h>

/* Symbols by which branches may differ on where a frame ends. */
static const double SLACK = 8;

/* Bytes of the longest marker. */
enum { MARKER_ROOM = 64 };

bool merger_init(merger *m, workshop *w, const softrs_link_info *link, double symbols_a_value)
{
    const size_t bytes = link->longest_frame / 8 + MARKER_ROOM, words = (size_t)link->most_words;
    *m = (merger){.longest = (double)link->longest_frame * symbols_a_value, .settled = -INFINITY};
    for (int i = 0; i <= MOST_WAITING; i++) {
        finding *const f = m->order[i] =
            take_memory(w, 1, sizeof *f + words * sizeof *f->words + 2 * bytes);
        if (!f)
            return false;
        f->words = (softrs_result *)(f + 1);
        f->data = (uint8_t *)(f->words + words);
        f->coded = f->data + bytes;
    }
    return true;
}

static bool share_channel(span a, span b)
{
    return fabsf(a.frequency - b.frequency) < SAME_SIGNAL;
}

/*
 * Good frames can overlap in two ways: nested within a branch, whose receiver has seen to that, and
 * as different frames on different channels.
 */
static bool compete(span a, span b)
{
    const double shared = fmin(a.end, b.end) - fmax(a.start, b.start);
    const bool can_overlap = a.branch == b.branch || (!share_channel(a, b) && a.hash != b.hash);
    return !(a.good && b.good && can_overlap) &&
           2 * shared > fmin(a.end - a.start, b.end - b.start);
}

static bool covers(span a, span b)
{
    return a.sure && share_channel(a, b) &&
           2 * (fmin(a.end, b.end) - fmax(a.start, b.start)) > b.end - b.start;
}

static size_t remembered(const merger *m)
{
    return m->given_count < REMEMBERED_FRAMES ? m->given_count : REMEMBERED_FRAMES;
}

bool is_taken(const merger *m, span place)
{
    bool taken = false;
    for (int i = 0; i < m->count; i++)
        taken |= m->order[i]->span.branch != place.branch && covers(m->order[i]->span, place);
    for (size_t i = 0; i < remembered(m); i++)
        taken |= m->given[i].branch != place.branch && covers(m->given[i], place);
    return taken;
}

/*
 * Of two good frames, the one with more bytes that the signal confirms is kept; of two failures,
 * the one that says more.
 */
static size_t merit(const softrs_frame *frame)
{
    return frame->result.ok ? 2 + frame->coded_length - (size_t)frame->result.corrected
                            : frame->reason != SOFTRS_REASON_ERRORS;
}

static void remove_at(merger *m, int at)
{
    finding *const removed = m->order[at];
    for (m->count--; at < m->count; at++)
        m->order[at] = m->order[at + 1];
    m->order[m->count] = removed;
}

static void insert(merger *m, span place, const softrs_sample_frame *found)
{
    finding *const f = m->order[m->count];
    const softrs_frame *const frame = found->frame;
    f->span = place;
    f->whole = *found;
    f->whole.frame = &f->frame;
    f->frame = *frame;
    f->frame.words = memcpy(f->words, frame->words, (size_t)frame->word_count * sizeof *f->words);
    f->frame.data = memcpy(f->data, frame->data, frame->length);
    f->frame.coded = memcpy(f->coded, frame->coded, frame->coded_length);
    int at = m->count++;
    for (; at > 0 && m->order[at - 1]->span.end > place.end; at--)
        m->order[at] = m->order[at - 1];
    m->order[at] = f;
}

void offer(merger *m, span place, const softrs_sample_frame *found)
{
    for (size_t i = 0; i < remembered(m); i++)
        if (place.good ? m->given[i].good && compete(m->given[i], place)
                       : m->given[i].end > place.end || compete(m->given[i], place))
            return;
    for (int i = 0; i < m->count; i++)
        if (compete(m->order[i]->span, place) && merit(found->frame) <= merit(&m->order[i]->frame))
            return;
    for (int i = m->count - 1; i >= 0; i--)
        if (compete(m->order[i]->span, place))
            remove_at(m, i);
    insert(m, place, found);
}

/* A failure waits until no frame of any size can take its place, or a later one is good. */
bool has_ready_frame(const merger *m)
{
    for (int i = 0; i < m->count; i++) {
        const span s = m->order[i]->span;
        if ((s.good ? s.end - SLACK : s.start + m->longest + SLACK) <= m->settled)
            return true;
    }
    return m->count == MOST_WAITING;
}

const softrs_sample_frame *take_ready_frame(merger *m)
{
    if (!has_ready_frame(m))
        return NULL;
    const finding *const first = m->order[0];
    m->given[m->given_count++ % REMEMBERED_FRAMES] = first->span;
    remove_at(m, 0);
    return &first->whole;
}
