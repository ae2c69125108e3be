/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "queue.h"

/* Two candidates whose evidence differs by less than this many nats count as equally good. */
static const float SAME_EVIDENCE = 2;

/*
 * Whether `a` is only a partial match of b's sync word. With QPSK one rail still matches when the
 * other is taken a symbol or two away.
 */
static bool is_echo_of(const candidate *a, const candidate *b)
{
    return a->start != b->start && a->start >= b->start - WIDEST_RAILS &&
           a->start <= b->start + WIDEST_RAILS && same_shape(a->shape, b->shape) &&
           net_evidence(a) < net_evidence(b) - SAME_EVIDENCE;
}

static bool leads(const candidate *a, const candidate *b)
{
    if (is_echo_of(a, b) || is_echo_of(b, a))
        return is_echo_of(b, a);
    if (a->start != b->start)
        return a->start < b->start;
    if (a->needs_search != b->needs_search)
        return b->needs_search;
    return net_evidence(a) != net_evidence(b) ? net_evidence(a) > net_evidence(b) : a->end < b->end;
}

/* A packet is tried after the frame around it. */
static bool is_in_turn(const queue *q, const candidate *c)
{
    for (int i = 0; c->shape.kind == HDLC_PACKET && i < q->count; i++)
        if (q->items[i].start == c->start && q->items[i].shape.kind != HDLC_PACKET)
            return false;
    if (q->leader < 0)
        return true;
    const candidate *const leader = &q->items[q->leader];
    return c == leader || (c->start < leader->start && !is_echo_of(c, leader));
}

void order_queue(queue *q)
{
    q->leader = q->next = -1;
    for (int i = 0; i < q->count; i++)
        if (is_solid(&q->items[i]) && (q->leader < 0 || leads(&q->items[i], &q->items[q->leader])))
            q->leader = i;
    for (int i = 0; i < q->count; i++)
        if ((q->next < 0 || q->items[i].end < q->items[q->next].end) && is_in_turn(q, &q->items[i]))
            q->next = i;
}

static bool gives_way(const candidate *old, const candidate *c)
{
    return !old->from_before.in_step && old->start < c->start && c->start < old->end &&
           c->shape.kind != HDLC_PACKET && c->evidence > old->evidence - SAME_EVIDENCE;
}

static candidate *faintest(queue *q)
{
    candidate *found = q->items;
    for (candidate *c = q->items; c < q->items + q->count; c++)
        found = net_evidence(c) < net_evidence(found) ? c : found;
    return found;
}

void enqueue(queue *q, const candidate *c, bool thin)
{
    int place = -1;
    for (int i = 0; i < q->count; i++) {
        while (thin && i < q->count && gives_way(&q->items[i], c))
            q->items[i] = q->items[--q->count];
        if (i < q->count && q->items[i].start == c->start && same_candidate(&q->items[i], c))
            place = i;
    }
    if (place >= 0) {
        if (c->from_before.in_step)
            q->items[place].from_before = c->from_before;
    } else if (q->count < MAX_CANDIDATES) {
        q->items[q->count++] = *c;
    } else {
        candidate *const replaced = faintest(q);
        *replaced = net_evidence(c) > net_evidence(replaced) ? *c : *replaced;
    }
}

void remove_next(queue *q)
{
    q->items[q->next] = q->items[--q->count];
    order_queue(q);
}

void remove_starting(queue *q, int64_t from, int64_t to)
{
    int kept = 0;
    for (int i = 0; i < q->count; i++)
        if (q->items[i].start < from || q->items[i].start >= to)
            q->items[kept++] = q->items[i];
    q->count = kept;
    order_queue(q);
}

bool any_starts_at(const queue *q, int64_t start)
{
    for (int i = 0; i < q->count; i++)
        if (q->items[i].start <= start && q->items[i].start >= start - WIDEST_RAILS)
            return true;
    return false;
}

bool has_other_bias(const queue *q, const candidate *c)
{
    for (const candidate *other = q->items; other < q->items + q->count; other++)
        if (other->start == c->start && other->bias != c->bias &&
            same_shape(other->shape, c->shape))
            return true;
    return false;
}

void put_off_next(queue *q)
{
    q->items[q->next].needs_search = true;
    order_queue(q);
}
