/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "queue.h"

/* Claims arrive in an order that depends on how the input was cut, so no tie is left to it. */
static bool is_stronger(const claim *a, const claim *b)
{
    const double keys[][2] = {
        {a->evidence - a->doubt, b->evidence - b->doubt},
        {(double)b->place.at[0], (double)a->place.at[0]},
        {(double)b->place.at[1], (double)a->place.at[1]},
        {b->place.phase + b->shape.size, a->place.phase + a->shape.size},
        {b->place.negated[1], a->place.negated[1]},
        {b->place.negated[0], a->place.negated[0]},
        {b->shape.bytes, a->shape.bytes},
        {b->shape.convolved, a->shape.convolved},
    };
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] > keys[i][1];
    return a->shape.randomised > b->shape.randomised;
}

static void find_next_due(claims *open)
{
    open->next_due = INT64_MAX;
    for (const claim *c = open->items; c < open->items + open->count; c++)
        open->next_due = c->due < open->next_due ? c->due : open->next_due;
}

void add_claim(claims *open, const claim *next)
{
    claim *faintest = open->items;
    for (claim *c = open->items; c < open->items + open->count; c++) {
        if (c->start == next->start && same_claim(c, next)) {
            c->expected |= next->expected;
            return;
        }
        faintest = open->count == MAX_CLAIMS && is_stronger(faintest, c) ? c : faintest;
    }
    if (open->count < MAX_CLAIMS)
        open->items[open->count++] = *next;
    else if (is_stronger(next, faintest))
        *faintest = *next;
    find_next_due(open);
}

claim take_due_claim(claims *open)
{
    claim *first = open->items;
    for (claim *c = open->items + 1; c < open->items + open->count; c++)
        if (c->due < first->due || (c->due == first->due && is_stronger(c, first)))
            first = c;
    const claim due = *first;
    *first = open->items[--open->count];
    find_next_due(open);
    return due;
}

bool hurry_claims_before(claims *open, const claim *next)
{
    bool any = false;
    for (claim *c = open->items; c < open->items + open->count; c++)
        if (c->put_off && c->end <= next->start + WIDEST_RAILS) {
            c->due = next->due - 1;
            any = true;
        }
    find_next_due(open);
    return any;
}

void cancel_claims_before(claims *open, int64_t position)
{
    int kept = 0;
    for (int i = 0; i < open->count; i++)
        if (open->items[i].start >= position)
            open->items[kept++] = open->items[i];
    open->count = kept;
    find_next_due(open);
}
