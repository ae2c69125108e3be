/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "chain.h"

/* Notes are kept for this many of the longest frames, as a frame can come out after later ones. */
enum { REMEMBERED_LENGTHS = 4 };

/* They are kept for this many seconds more, for the delay of a long interleaver. */
enum { INTERLEAVER_SECONDS = 20 };

static const soft_note *note_near(const chain *c, int64_t offset, int64_t *block)
{
    const int64_t oldest = c->notes.end > c->notes.kept ? c->notes.end - c->notes.kept : 0;
    *block = offset / BLOCK_VALUES < c->notes.end ? offset / BLOCK_VALUES : c->notes.end - 1;
    *block = *block > oldest ? *block : oldest;
    return tape_at(&c->notes, *block);
}

double time_at(const chain *c, int64_t offset)
{
    int64_t block;
    return c->notes.end ? note_near(c, offset, &block)->time +
                              (double)(offset - block * BLOCK_VALUES) * c->symbols_a_value
                        : 0;
}

/*
 * A candidate is not worth a search if another chain already has its frame, or if its sync word is
 * faint and the demodulator saw no signal there.
 */
static bool worth_searching(void *context, int64_t start, int64_t end, bool faint)
{
    const chain *const c = context;
    int64_t block;
    const soft_note *const middle = note_near(c, (start + end) / 2, &block);
    const bool has_signal =
        note_near(c, start + 2 * BLOCK_VALUES, &block)->has_signal && middle->has_signal;
    const frame_extent extent = {time_at(c, start), time_at(c, end), middle->frequency,
                                 .chain = c->number};
    return (!faint || has_signal) && !is_taken(c->merger, extent);
}

softrs_status chain_init(chain *c, arena *mem, const softrs_link *link,
                         softrs_receiver_options options, softrs_error *error)
{
    const softrs_link_info *const info = softrs_link_describe(link);
    /* The rate is capped, which bounds the memory of a fast link. */
    const double values = (double)info->longest_frame * REMEMBERED_LENGTHS +
                          fmin(info->values_per_second, 2e5) * INTERLEAVER_SECONDS;
    if (!tape_init(&c->notes, mem, sizeof(soft_note),
                   (int64_t)(values / BLOCK_VALUES) + c->source->notes.kept))
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for the times of %.0f values", values);
    options.paired = c->source->paired;
    options.worth_searching = worth_searching;
    options.context = c;
    options.classic_only |= c->source->track == EVERY_TRACK;
    return softrs_receiver_create(link, &options, &c->receiver, error);
}

void queue_blocks(chain *c, double from, double until)
{
    const tape *const notes = &c->source->notes;
    const double baud = c->plan->link->options.baud;
    while (c->next < notes->end && ((const soft_note *)tape_at(notes, c->next))->time < from)
        c->next++;
    for (; c->next < notes->end; c->next++, c->unfed += BLOCK_VALUES) {
        soft_note note = *(const soft_note *)tape_at(notes, c->next);
        if (note.time >= until)
            break;
        const tuning tuned = tuning_at(c->plan->tunings, note.time / baud);
        note.frequency -= (float)((tuned.frequency - c->plan->frequency) / baud);
        *(soft_note *)tape_extend(&c->notes, 1) = note;
        meter_block(c->meter, c->number, &c->notes);
    }
}

const float *unfed_values(const chain *c)
{
    const float *const end = tape_at(&c->source->values, c->next);
    return end - c->unfed * (c->source->paired ? 2 : 1);
}

const softrs_frame *run_chain(chain *c)
{
    size_t taken = 0;
    const softrs_frame *const frame =
        softrs_receive(c->receiver, unfed_values(c), c->unfed, &taken);
    c->unfed -= taken;
    return frame;
}

signal_stats stats_of_frame(const chain *c, const softrs_frame *frame)
{
    int64_t first, last;
    const soft_note *const notes = note_near(c, frame->offset + BLOCK_VALUES / 2, &first);
    note_near(c, frame->offset + (int64_t)frame->values - BLOCK_VALUES, &last);
    signal_stats sum = {0};
    add_to_stats(&sum, notes);
    for (int64_t i = 1; i <= last - first; i++)
        add_to_stats(&sum, notes + i);
    return sum;
}
