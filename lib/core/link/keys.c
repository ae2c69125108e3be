/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "keys.h"

#include <ctype.h>
#include <stdio.h>

/* ---- Groups ---- */

/* "short" keeps a link's own sequence, as that of 3cat1 is PN9. */
static softrs_status start_randomiser(link_spec *s, const char *name, softrs_error *error)
{
    static const char *const synonyms[][2] = {{"short", NULL}, {"true", NULL}, {"false", "none"}};
    const char *meant = name ? name : "none";
    for (size_t i = 0; i < sizeof synonyms / sizeof *synonyms; i++)
        if (meant && same_name(meant, synonyms[i][0]))
            meant = synonyms[i][1];
    const randomiser *const named = meant                ? randomiser_named(meant)
                                    : s->randomiser.poly ? &s->randomiser
                                                         : &CCSDS_RANDOMISER;
    if (!named)
        return REFUSE(
            error, SOFTRS_INVALID,
            "randomize = \"%.40s\" is unknown; use none, short, long, pn9, ccsds or rs41, "
            "or give its poly, as in {poly: 0x221}",
            name);
    s->randomiser = *named;
    return SOFTRS_OK;
}

/* A new code keeps the link's interleaving and order of bits, unless it has its own. */
static softrs_status start_code(link_spec *s, const char *name, softrs_error *error)
{
    softrs_code_options code = {.size = sizeof code, .m = 8, .fcr = 1};
    size_t index = 0;
    while (name && softrs_preset_name(index) && !same_name(name, softrs_preset_name(index)))
        index++;
    if (name && !softrs_preset_name(index))
        return REFUSE(
            error, SOFTRS_INVALID,
            "code = \"%.40s\" is no preset; `softrs codes` lists them, or give its sizes, "
            "as in {n: 96, k: 80}",
            name);
    if (name)
        softrs_preset(softrs_preset_name(index), 0, &code, NULL);
    code.interleave = code.interleave ? code.interleave : s->code.interleave;
    code.lsb_first |= s->code.lsb_first;
    s->code = code;
    s->points[0] = s->multipliers[0] = 0;
    if (size_count_of(s) == 1 && !s->sizes->tag[0])
        s->sizes[0] = (frame_size){0};
    return SOFTRS_OK;
}

static softrs_status start_sizes(link_spec *s, const char *name, softrs_error *error)
{
    memset(s->sizes, 0, sizeof s->sizes);
    return !name || same_name(name, "none")
               ? SOFTRS_OK
               : REFUSE(error, SOFTRS_INVALID,
                        "sizes = \"%.40s\" must be a list, as in [{tag: 3b49cd, n: 47, k: 31}]",
                        name);
}

static softrs_status start_crc(link_spec *s, const char *name, softrs_error *error)
{
    const crc *const named = crc_named(name ? name : "none");
    if (!named)
        return REFUSE(error, SOFTRS_INVALID,
                      "crc = \"%.40s\" is unknown; use a name such as CRC-16/CCITT-FALSE, "
                      "CRC-16/KERMIT, CRC-16/X-25 or CRC-32, or give its width, poly, init, refin, "
                      "refout and xorout",
                      name);
    s->crc = *named;
    return SOFTRS_OK;
}

static const char *name_randomiser(const link_spec *s)
{
    return randomiser_name(&s->randomiser);
}

static const char *name_crc(const link_spec *s)
{
    return crc_name(&s->crc);
}

/* ---- The table ---- */

#define FIELD(name) .offset = offsetof(link_spec, name), .size = sizeof((link_spec *)0)->name
#define TEXT(name) .shown.kind = "text", .kind = TEXT_VALUE, FIELD(name)
#define BASE .shown.kind = "text", .kind = BASE_VALUE
#define CHOICE(name, list)                                                                         \
    .shown.kind = "choice", .shown.choices = (list), .kind = CHOICE_VALUE, FIELD(name)
#define FLAG(name)                                                                                 \
    .shown.kind = "flag", .shown.choices = "false, true", .kind = CHOICE_VALUE, FIELD(name)
#define RANGE(name, low, high) FIELD(name), .least = (low), .most = (high)
#define NUMBER(...) .shown.kind = "number", .kind = NUMBER_VALUE, RANGE(__VA_ARGS__)
#define HEX(name) .shown.kind = "number", .kind = HEX_VALUE, RANGE(name, 0, UINT32_MAX)
#define NUMBERS(...) .shown.kind = "list", .kind = LIST_VALUE, RANGE(__VA_ARGS__), .scale = 1
#define FRACTIONS(...)                                                                             \
    .shown.kind = "list", .kind = LIST_VALUE, RANGE(__VA_ARGS__), .scale = THOUSANDTHS
#define DIGITS(name) .shown.kind = "digits", .kind = DIGITS_VALUE, FIELD(name)
#define GROUP(starter, namer, list)                                                                \
    .shown.kind = "group", .shown.choices = (list), .kind = GROUP_VALUE, .start = (starter),       \
    .name_of = (namer)
#define PART(key, its, ...) {.shown.name = (key), .traits = (its), __VA_ARGS__},
#define KEY(key, its, title, what, text)                                                           \
    PART(key, its, .shown.label = (title), .shown.help = (text), .shown.common = (its)&COMMON, what)

static const link_key keys[] = {
#include "keys.def"
};

const link_key *key_at(size_t index)
{
    return index < sizeof keys / sizeof *keys ? &keys[index] : NULL;
}

const softrs_link_key *softrs_link_key_at(size_t index)
{
    return key_at(index) ? &keys[index].shown : NULL;
}

/* ---- Reading ---- */

static size_t offset_of_field(const link_key *key, int size)
{
    return key->offset + (key->traits & OF_SIZE ? (size_t)size * sizeof(frame_size) : 0);
}

/* Writes a choice's name, and returns it; or NULL past the last. */
static const char *choice_name(const link_key *key, int choice, char name[LONGEST_VALUE])
{
    const char *list = key->shown.choices;
    for (; list && choice > 0; choice--)
        list = strchr(list, ',') ? strchr(list, ',') + 2 : NULL;
    if (list)
        (void)snprintf(name, LONGEST_VALUE, "%.*s", (int)strcspn(list, ","), list);
    return list ? name : NULL;
}

/* Reads 0x11d, -8, 0.667 or 2.5e6, times the scale, and moves past it. It must come out whole. */
static bool read_number(const char **text, int scale, int64_t *number)
{
    const int64_t far_too_large = (int64_t)1 << 56;
    const char *at = *text + strspn(*text, "+-");
    const bool is_hex = at[0] == '0' && tolower((unsigned char)at[1]) == 'x';
    const char *const first = at += is_hex ? 2 : 0;
    int exponent = 0;
    *number = 0;
    for (bool fraction = false; *number < far_too_large / scale; at++) {
        const int c = tolower((unsigned char)*at);
        if (is_hex ? isxdigit(c) : isdigit(c)) {
            *number = *number * (is_hex ? 16 : 10) + (c <= '9' ? c - '0' : c - 'a' + 10);
            exponent -= fraction;
        } else if (c != '.' || is_hex || fraction) {
            break;
        }
        fraction |= c == '.';
    }
    const bool has_digits = at > first + (*first == '.');
    if (tolower((unsigned char)*at) == 'e' && isdigit((unsigned char)at[1 + (at[1] == '+')])) {
        at += 2 + (at[1] == '+');
        exponent += at[-1] - '0';
    }
    for (*number *= scale; exponent > 0 && *number < far_too_large; exponent--)
        *number *= 10;
    for (; exponent < 0 && (scale > 1 || *number % 10 == 0); exponent++)
        *number = (*number + (exponent == -1 ? 5 : 0)) / 10;
    *number *= **text == '-' ? -1 : 1;
    *text = at;
    return has_digits && exponent == 0;
}

static bool read_list(const link_key *key, const char *text, int *list)
{
    const int room = (int)(key->size / sizeof *list) - 1;
    int64_t number;
    for (list[0] = 0; *(text += strspn(text, "[], ")) && !same_name(text, "none");) {
        if (list[0] == room || !read_number(&text, key->scale, &number) || number < key->least ||
            number > key->most)
            return false;
        list[++list[0]] = (int)number;
    }
    return true;
}

/* Spaces, commas and 0x may come between its bytes, as in data sheets. */
static bool read_digits(const char *text, char *digits, size_t size)
{
    size_t count = 0;
    for (text = same_name(text, "none") ? "" : text; *text; text++) {
        if (text[0] == '0' && tolower((unsigned char)text[1]) == 'x')
            text++;
        else if (isxdigit((unsigned char)*text) && count + 1 < size)
            digits[count++] = (char)tolower((unsigned char)*text);
        else if (!strchr(" ,_:", *text) || count % 2)
            return false;
    }
    memset(digits + count, 0, size - count);
    return true;
}

static softrs_status read_choice(const link_key *key, const char *text, void *place,
                                 softrs_error *error)
{
    /* YAML has these words for true and false. */
    const bool no = same_name(text, "no") || same_name(text, "off") || same_name(text, "false"),
               yes = same_name(text, "yes") || same_name(text, "on");
    char name[LONGEST_VALUE];
    for (int i = 0; choice_name(key, i, name); i++) {
        if (!same_name(text, name) && !(yes && same_name(name, "true")) &&
            !(no && (same_name(name, "false") || same_name(name, "none"))))
            continue;
        memcpy(place, key->size == sizeof i ? (void *)&i : &(bool){i}, key->size);
        return SOFTRS_OK;
    }
    const char *const list = key->shown.choices, *const last = strrchr(list, ',');
    return REFUSE(error, SOFTRS_INVALID, "%s = \"%.40s\" is unknown; use %.*s or%s",
                  key->shown.name, text, (int)(last - list), list, last + 1);
}

softrs_status read_value(const link_key *key, int size, const char *text, link_spec *s,
                         softrs_error *error)
{
    const char *const name = key->shown.name, *end = text;
    void *const place = (char *)s + offset_of_field(key, size);
    int64_t number;
    switch (key->kind) {
    case TEXT_VALUE:
        if (!*text || snprintf(place, key->size, "%s", text) >= (int)key->size)
            return REFUSE(error, SOFTRS_LIMIT, "%s = \"%.60s\" must be from 1 to %zu bytes long",
                          name, text, key->size - 1);
        return SOFTRS_OK;
    case CHOICE_VALUE:
        return read_choice(key, text, place, error);
    case NUMBER_VALUE:
    case HEX_VALUE:
        if (!read_number(&end, 1, &number) || *end || number < key->least || number > key->most)
            return REFUSE(error, SOFTRS_INVALID,
                          "%s = %.40s must be a whole number from %.0f to %.0f", name, text,
                          (double)key->least, (double)key->most);
        *(uint32_t *)place = (uint32_t)number;
        return SOFTRS_OK;
    case LIST_VALUE:
        if (!read_list(key, text, place))
            return REFUSE(error, SOFTRS_INVALID,
                          "%s = %.60s must be up to %zu numbers from %g to %g", name, text,
                          key->size / sizeof(int) - 1, (double)key->least / key->scale,
                          (double)key->most / key->scale);
        return SOFTRS_OK;
    case DIGITS_VALUE:
        if (!read_digits(text, place, key->size))
            return REFUSE(error, SOFTRS_INVALID,
                          "%s = \"%.70s\" must be at most %zu hex digits, with spaces only between "
                          "whole bytes",
                          name, text, key->size - 1);
        return SOFTRS_OK;
    default:
        return SOFTRS_OK;
    }
}

/* ---- Writing ---- */

static void write_list(const int *list, int scale, char *text)
{
    for (int i = 1, at = 0; i <= list[0]; i++) {
        at += snprintf(text + at, (size_t)(LONGEST_VALUE - at), "%s%d", i > 1 ? ", " : "",
                       list[i] / scale);
        if (list[i] % scale)
            at += snprintf(text + at, (size_t)(LONGEST_VALUE - at), ".%03d", list[i] % scale);
    }
}

bool write_value(const link_key *key, int size, const link_spec *s, char text[LONGEST_VALUE])
{
    const void *const place = (const char *)s + offset_of_field(key, size);
    const bool is_text = key->kind == TEXT_VALUE || key->kind == DIGITS_VALUE;
    const int first =
        is_text || key->size < sizeof first ? *(const char *)place : *(const int *)place;
    (void)snprintf(text, LONGEST_VALUE, "%s", is_text && first ? (const char *)place : "none");
    if (key->kind == CHOICE_VALUE)
        choice_name(key, first, text);
    else if (key->kind == NUMBER_VALUE || key->kind == HEX_VALUE)
        (void)snprintf(text, LONGEST_VALUE, key->kind == HEX_VALUE ? "%#x" : "%d", first);
    else if (key->kind == LIST_VALUE)
        write_list(place, key->scale, text);
    return first != 0;
}
