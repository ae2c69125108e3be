/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "chain.h"

/* A frame can come out after those that follow it, or after the delay of a long interleaver. */
enum { REMEMBERED_LENGTHS = 4, INTERLEAVER_SECONDS = 20 };

static const soft_note *note_near(const branch *b, int64_t offset, int64_t *block)
{
    const int64_t oldest = b->notes.end > b->notes.kept ? b->notes.end - b->notes.kept : 0;
    *block = offset / BLOCK_VALUES < b->notes.end ? offset / BLOCK_VALUES : b->notes.end - 1;
    *block = *block > oldest ? *block : oldest;
    return tape_at(&b->notes, *block);
}

double time_at(const branch *b, int64_t offset)
{
    int64_t block;
    return b->notes.end ? note_near(b, offset, &block)->time +
                              (double)(offset - block * BLOCK_VALUES) * b->symbols_a_value
                        : 0;
}

static bool worth_searching(void *context, int64_t start, int64_t end, bool faint)
{
    const branch *const b = context;
    int64_t block;
    const soft_note *const middle = note_near(b, (start + end) / 2, &block);
    const bool has_signal =
        note_near(b, start + 2 * BLOCK_VALUES, &block)->has_signal && middle->has_signal;
    const span place = {time_at(b, start), time_at(b, end), middle->frequency, .branch = b->number};
    return (!faint || has_signal) && !is_taken(b->merger, place);
}

softrs_status branch_init(branch *b, workshop *w, const softrs_link *link,
                          softrs_receiver_options options, softrs_error *error)
{
    const softrs_link_info *const info = softrs_link_describe(link);
    const double values = (double)info->longest_frame * REMEMBERED_LENGTHS +
                          fmin(info->values_per_second, 2e5) * INTERLEAVER_SECONDS;
    if (!tape_init(&b->notes, w, sizeof(soft_note),
                   (int64_t)(values / BLOCK_VALUES) + b->source->notes.kept))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for the times of %.0f values", values);
    options.paired = b->source->paired;
    options.worth_searching = worth_searching;
    options.context = b;
    options.classic_only |= b->source->track == EVERY_TRACK;
    return softrs_receiver_create(link, &options, &b->receiver, error);
}

void queue_blocks(branch *b, double from, double until)
{
    const tape *const notes = &b->source->notes;
    const double baud = b->plan->link->options.baud;
    while (b->next < notes->end && ((const soft_note *)tape_at(notes, b->next))->time < from)
        b->next++;
    for (; b->next < notes->end; b->next++, b->unfed += BLOCK_VALUES) {
        soft_note note = *(const soft_note *)tape_at(notes, b->next);
        if (note.time >= until)
            break;
        const tuning told = tuning_at(b->plan->dial, note.time / baud);
        note.frequency -= (float)((told.frequency - b->plan->frequency) / baud);
        *(soft_note *)tape_extend(&b->notes, 1) = note;
        meter_block(b->meter, b->number, &b->notes);
    }
}

const float *unfed_values(const branch *b)
{
    const float *const end = tape_at(&b->source->values, b->next);
    return end - b->unfed * (b->source->paired ? 2 : 1);
}

const softrs_frame *run_branch(branch *b)
{
    size_t taken = 0;
    const softrs_frame *const frame =
        softrs_receive(b->receiver, unfed_values(b), b->unfed, &taken);
    b->unfed -= taken;
    return frame;
}

reception reception_of(const branch *b, const softrs_frame *frame)
{
    int64_t first, last;
    const soft_note *const notes = note_near(b, frame->offset + BLOCK_VALUES / 2, &first);
    note_near(b, frame->offset + (int64_t)frame->values - BLOCK_VALUES, &last);
    reception sum = {0};
    add_reception(&sum, notes);
    for (int64_t i = 1; i <= last - first; i++)
        add_reception(&sum, notes + i);
    return sum;
}
