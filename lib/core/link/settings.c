/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "settings.h"

#include <stdio.h>
#include <stdlib.h>

/* A setting whose key has been looked up. */
typedef struct entry {
    const link_key *key;
    int size; /* the index in sizes.0.tag */
    const char *value;
} entry;

typedef struct entries {
    size_t count;
    entry items[MOST_SETTINGS];
} entries;

static size_t common_start(const char *a, const char *b)
{
    size_t count = 0;
    while (a[count] && (a[count] | ' ') == (b[count] | ' '))
        count++;
    return count;
}

static softrs_status look_up(softrs_setting given, entry *found, softrs_error *error)
{
    char name[64], *rest = NULL;
    const size_t dot = strcspn(given.key, ".");
    const long size = given.key[dot] ? strtol(given.key + dot + 1, &rest, 10) : 0;
    const bool is_indexed = rest && rest > given.key + dot + 1;
    (void)snprintf(name, sizeof name, "%.*s%s", (int)dot, given.key,
                   rest ? is_indexed ? rest : rest - 1 : "");
    const char *nearest = "";
    for (size_t i = 0; key_at(i); i++) {
        *found = (entry){key_at(i), (int)size, given.value};
        const char *const known = found->key->shown.name;
        if (same_name(name, known) && is_indexed == !!(found->key->traits & OF_SIZE))
            return size >= 0 && size < MAX_SIZES
                       ? SOFTRS_OK
                       : REFUSE(error, SOFTRS_LIMIT,
                                "%.40s is past the %d sizes that a link can have", given.key,
                                MAX_SIZES);
        nearest = common_start(name, known) > common_start(name, nearest) ? known : nearest;
    }
    const bool is_near =
        common_start(name, nearest) >= (rest ? dot + 3 : 4) && !same_name(name, nearest);
    return REFUSE(error, SOFTRS_INVALID,
                  "a link has no key \"%.60s\"%s%s; `softrs links --keys` lists them", given.key,
                  is_near ? ", but has " : "", is_near ? nearest : "");
}

static softrs_status look_up_all(const softrs_setting *settings, size_t count, entries *all,
                                 softrs_error *error)
{
    all->count = 0;
    for (const softrs_setting *given = settings; given < settings + count; given++) {
        entry next;
        if (!given->key || !given->value)
            continue;
        const softrs_status status = look_up(*given, &next, error);
        if (status)
            return status;
        for (const entry *e = all->items; e < all->items + all->count; e++)
            if (e->key == next.key && e->size == next.size)
                return REFUSE(error, SOFTRS_INVALID, "%.60s is given twice; keep one", given->key);
        all->items[all->count++] = next;
    }
    return SOFTRS_OK;
}

static const char *given(const entries *all, const char *name)
{
    for (const entry *e = all->items; e < all->items + all->count; e++)
        if (strcmp(e->key->shown.name, name) == 0)
            return e->value;
    return NULL;
}

static bool is_part_of(const link_key *part, const link_key *group)
{
    return common_start(part->shown.name, group->shown.name) == strlen(group->shown.name) &&
           part->shown.name[strlen(group->shown.name)] == '.';
}

/* Whether the parts that are given define a group on their own. If not, they change the base's. */
static bool starts_afresh(const entries *all, const link_key *group)
{
    for (const entry *e = all->items; e < all->items + all->count; e++)
        if (is_part_of(e->key, group) &&
            (group->name_of
                 ? strstr(e->key->shown.name, ".poly") != NULL
                 : e->key->traits & OF_SIZE || (given(all, "code.n") && given(all, "code.k"))))
            return true;
    return false;
}

static softrs_status start_from_base(const entries *all, link_spec *s, softrs_error *error)
{
    const char *const name = given(all, "name"), *const base = given(all, "base");
    const link_spec *const found = built_in_link(base ? base : name ? name : "");
    *s = found ? *found : (link_spec){.name = "custom", .baud = 9600, .marker_errors = -1};
    if (!found && base && !same_name(base, "none"))
        return REFUSE(error, SOFTRS_INVALID,
                      "base = \"%.60s\" is no link; `softrs links` lists them, such as ccsds",
                      base);
    if (found || given(all, "code") || (given(all, "code.n") && given(all, "code.k")))
        return SOFTRS_OK;
    if (name && !base && !same_name(name, s->name))
        return REFUSE(error, SOFTRS_INVALID,
                      "no link is called \"%.60s\"; `softrs links` lists them, such as ccsds. One "
                      "of your own needs a code or a base",
                      name);
    return REFUSE(
        error, SOFTRS_INVALID,
        "code is missing; give a preset, or its sizes as in {n: 96, k: 80}, or start from "
        "a built-in link, as with base = ccsds");
}

static softrs_status apply(const entries *all, const link_key *key, link_spec *s,
                           softrs_error *error)
{
    const char *const name = given(all, key->shown.name);
    if (key->start)
        return name || starts_afresh(all, key) ? key->start(s, name, error) : SOFTRS_OK;
    const int parity = s->code.n - s->code.k;
    softrs_status status = SOFTRS_OK;
    for (const entry *e = all->items; !status && e < all->items + all->count; e++)
        if (e->key == key)
            status = read_value(key, e->size, e->value, s, error);
    /* One size of a code, given without the other, shortens it. */
    if (name && key->offset == offsetof(link_spec, code.n) && !given(all, "code.k"))
        s->code.k = s->code.n - parity;
    if (name && key->offset == offsetof(link_spec, code.k) && !given(all, "code.n"))
        s->code.n = s->code.k + parity;
    return status;
}

softrs_status spec_from_settings(const softrs_setting *settings, size_t count, link_spec *s,
                                 softrs_error *error)
{
    entries all;
    softrs_status status = look_up_all(settings, count, &all, error);
    if (status || (status = start_from_base(&all, s, error)))
        return status;
    const link_spec *const base = built_in_link(s->name);
    for (size_t i = 0; !status && key_at(i); i++)
        status = apply(&all, key_at(i), s, error);
    if (base && same_name(s->name, base->name))
        memcpy(s->name, base->name, sizeof s->name);
    if (base && strcmp(s->marker, base->marker) != 0 && !given(&all, "marker_errors"))
        s->marker_errors = -1;
    return status ? status : complete_spec(s, error);
}

/* ---- Describing ---- */

static void add_setting(settings_text *out, char **end, const link_key *key, int size,
                        const char *value)
{
    const char *const name = key->shown.name;
    const size_t room = (size_t)(out->text + sizeof out->text - *end);
    const int length = key->traits & OF_SIZE
                           ? snprintf(*end, room, "sizes.%d%s", size, strchr(name, '.'))
                           : snprintf(*end, room, "%s", name);
    out->settings[out->count++] = (softrs_setting){*end, *end + length + 1};
    *end += length + 1;
    *end += snprintf(*end, room - (size_t)length - 1, "%s", value) + 1;
}

void describe_spec(const link_spec *s, settings_text *out)
{
    char *end = out->text, value[LONGEST_VALUE];
    const link_key *named = NULL; /* the last group that had a name */
    out->count = 0;
    for (size_t i = 0; key_at(i); i++) {
        const link_key *const key = key_at(i);
        if (key->name_of && key->name_of(s)) {
            named = key;
            if (!same_name(key->name_of(s), "none"))
                add_setting(out, &end, key, 0, key->name_of(s));
        }
        if (key->start || key->traits & SHORTHAND || (named && is_part_of(key, named)))
            continue;
        for (int size = 0; size < (key->traits & OF_SIZE ? size_count_of(s) : 1); size++)
            if (write_value(key, size, s, value) || key->traits & SHOWN)
                add_setting(out, &end, key, size, value);
    }
}

const char *setting_of(const settings_text *all, const char *key, const char *otherwise)
{
    for (size_t i = 0; i < all->count; i++)
        if (strcmp(all->settings[i].key, key) == 0)
            return all->settings[i].value;
    return otherwise;
}
