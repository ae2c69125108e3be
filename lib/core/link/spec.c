/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of links, and what users may change in its rows. */
#include "spec.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const link_row rows[] = {
#define LINK(NAME, DESCRIPTION, ...) {.name = (NAME), .description = (DESCRIPTION), __VA_ARGS__},
#include "links.def"
#undef LINK
};

enum { ROW_COUNT = sizeof rows / sizeof *rows };

/* A marker must stand out from noise. Through the convolutional code six of its bits are lost. */
enum { FEWEST_MARKER_DIGITS = 4, FEWEST_CODED_MARKER_DIGITS = 6 };

const char *softrs_link_name(size_t index)
{
    return index < ROW_COUNT ? rows[index].name : NULL;
}

const char *softrs_link_description(size_t index)
{
    return index < ROW_COUNT ? rows[index].description : NULL;
}

/* An option whose values are names, in the order of its enum. */
typedef struct choice {
    const char *option;
    unsigned permission;
    const char *names[6];
} choice;

enum { UNRANDOMISED, SHORT_SEQUENCE, LONG_SEQUENCE };

static const choice basis_choice = {"basis", SETS_BASIS, {"conventional", "dual"}};
static const choice randomize_choice = {"randomize", SETS_RANDOMISER, {"none", "short", "long"}};
static const choice precoding_choice = {
    "precoding", SETS_PRECODING, {"none", "differential", "nrzi"}};
static const choice convention_choice = {
    "convolutional",
    SETS_CONVOLUTIONAL,
    {"none", "CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted"}};
static const choice puncturing_choice = {
    "puncturing", SETS_PUNCTURING, {"none", "2/3", "3/4", "5/6", "7/8"}};
static const choice modulation_choice = {"modulation", SETS_MODULATION, {"bpsk", "qpsk", "oqpsk"}};

static bool same_letters(const char *a, const char *b)
{
    for (; *a && tolower((unsigned char)*a) == tolower((unsigned char)*b); a++)
        b++;
    return !*a && !*b;
}

static int sequence_of(const link_row *row)
{
    return row->randomiser == CCSDS_131071 ? LONG_SEQUENCE : row->randomiser != NO_RANDOMISER;
}

static bool has_one_size(const link_row *row)
{
    return !row->length_word && !row->sizes[1].message;
}

/* Options are applied in turn. After the first refusal the rest change nothing that matters. */
typedef struct editing {
    link_row *row;
    bool refused;
    softrs_error *error;
} editing;

#define REFUSE_EDIT(edit, ...)                                                                     \
    ((edit)->refused = REFUSE((edit)->refused ? NULL : (edit)->error, true, __VA_ARGS__))

static int chosen(editing *edit, const choice *c, const char *given, int own)
{
    if (!given)
        return own;
    char known[128] = "";
    for (int i = 0; c->names[i]; i++) {
        if (!same_letters(given, c->names[i])) {
            const size_t at = strlen(known);
            (void)snprintf(known + at, sizeof known - at, "%s%s",
                           !i                ? ""
                           : c->names[i + 1] ? ", "
                                             : " or ",
                           c->names[i]);
            continue;
        }
        if (i != own && !(edit->row->settable & c->permission))
            REFUSE_EDIT(edit, "%s = \"%s\", but the link %s always has \"%s\"; leave it out",
                        c->option, c->names[i], edit->row->name, c->names[own]);
        return i;
    }
    REFUSE_EDIT(edit, "%s = \"%.40s\" is unknown; use %s", c->option, given, known);
    return own;
}

static int numbered(editing *edit, const char *option, unsigned permission, int given, int own)
{
    if (given && given != own && !(edit->row->settable & permission))
        REFUSE_EDIT(edit, "%s = %d, but the link %s sets that itself; leave it out", option, given,
                    edit->row->name);
    return given ? given : own;
}

static void edit_layers(editing *edit, const softrs_link_options *o)
{
    link_row *const row = edit->row;
    row->dual_basis = chosen(edit, &basis_choice, o->basis, row->dual_basis);
    row->precoding = (precoding)chosen(edit, &precoding_choice, o->precoding, (int)row->precoding);
    row->convention =
        (convention)chosen(edit, &convention_choice, o->convolutional, (int)row->convention);
    row->puncturing =
        (puncturing)chosen(edit, &puncturing_choice, o->puncturing, (int)row->puncturing);
    row->modulation =
        (modulation)chosen(edit, &modulation_choice, o->modulation, (int)row->modulation);
    const int sequence = chosen(edit, &randomize_choice, o->randomize, sequence_of(row));
    if (sequence != SHORT_SEQUENCE)
        row->randomiser = sequence == LONG_SEQUENCE ? CCSDS_131071 : NO_RANDOMISER;

    if (row->puncturing && !row->convention)
        REFUSE_EDIT(edit, "puncturing = \"%s\" needs a convolutional code; set convolutional too",
                    puncturing_choice.names[row->puncturing]);
    if (row->length_word == GOLAY_WITH_LAYERS && row->convention &&
        row->convention != NASA_DSN_UNINVERTED)
        REFUSE_EDIT(edit, "convolutional = \"%s\", but the link %s has \"%s\" or none",
                    convention_choice.names[row->convention], row->name,
                    convention_choice.names[NASA_DSN_UNINVERTED]);
    if (row->length_word == GOLAY_WITH_LAYERS && sequence == LONG_SEQUENCE)
        REFUSE_EDIT(edit, "randomize = \"long\", but the link %s has the short sequence or none",
                    row->name);
}

static void edit_marker(editing *edit, const char *given)
{
    link_row *const row = edit->row;
    if (!given)
        return;
    const char *const digits =
        given + (given[0] == '0' && tolower((unsigned char)given[1]) == 'x' ? 2 : 0);
    if (same_letters(digits, row->marker))
        return;
    const size_t count = strlen(digits);
    const size_t fewest = row->convention && row->coverage == WHOLE_STREAM
                              ? FEWEST_CODED_MARKER_DIGITS
                              : FEWEST_MARKER_DIGITS;
    if (!(row->settable & SETS_MARKER))
        REFUSE_EDIT(edit, "marker = \"%.70s\", but the link %s sets that itself; leave it out",
                    given, row->name);
    if (count < fewest || count > MAX_MARKER_DIGITS ||
        strspn(digits, "0123456789abcdefABCDEF") != count)
        REFUSE_EDIT(edit, "marker = \"%.70s\" must be from %zu to %d hex digits, such as 1acffc1d",
                    given, fewest, MAX_MARKER_DIGITS);
    if (edit->refused)
        return;
    for (size_t i = 0; i <= count; i++)
        row->marker[i] = (char)tolower((unsigned char)digits[i]);
    row->marker_errors = (int)count / 2; /* one bit in eight, as gr-satellites mostly allows */
}

static bool offers_parity(const link_row *row, int parity)
{
    for (int i = 0; i < MAX_SIZES; i++)
        if (row->sizes[i].parity == parity)
            return true;
    return parity == 16 || parity == 32;
}

static void edit_sizes(editing *edit, const softrs_link_options *o)
{
    link_row *const row = edit->row;
    const int own_parity = row->parity, own_depth = max_int(row->interleave, 1);
    row->parity = numbered(edit, "parity", SETS_PARITY, o->parity, own_parity);
    row->interleave = numbered(edit, "interleave", SETS_FRAME, o->interleave, own_depth);
    const int size = numbered(edit, "frame_size", SETS_FRAME, o->frame_size,
                              has_one_size(row) ? row->sizes[0].message : 0);
    if (row->parity != own_parity && !offers_parity(row, row->parity))
        REFUSE_EDIT(edit, "parity = %d must be 16 or 32%s", row->parity,
                    offers_parity(row, 64) ? " or 64" : "");
    if (row->interleave < 1 || row->interleave > SOFTRS_MAX_INTERLEAVE)
        REFUSE_EDIT(edit, "interleave = %d must be from 1 to %d", row->interleave,
                    SOFTRS_MAX_INTERLEAVE);
    if (edit->refused || !(row->settable & SETS_FRAME))
        return;
    const int largest = (255 - row->parity) * row->interleave;
    row->sizes[0].message = o->frame_size ? size : largest;
    if (o->frame_size && (size < 1 || size > largest || size % row->interleave))
        REFUSE_EDIT(edit, "frame_size = %d must be a multiple of interleave = %d, from %d to %d",
                    size, row->interleave, row->interleave, largest);
}

softrs_status row_from_options(const softrs_link_options *o, link_row *row, softrs_error *error)
{
    size_t index = 0;
    while (o->name && index < ROW_COUNT && !same_letters(o->name, rows[index].name))
        index++;
    if (index == ROW_COUNT)
        return REFUSE(error, SOFTRS_INVALID,
                      "no link is called \"%.60s\"; `softrs links` lists them, such as ccsds",
                      o->name);
    *row = rows[index];
    editing edit = {row, false, error};
    edit_layers(&edit, o);
    edit_marker(&edit, o->marker);
    edit_sizes(&edit, o);
    if (o->baud < 0)
        REFUSE_EDIT(&edit, "baud = %d must be positive", o->baud);
    row->baud = o->baud ? o->baud : row->baud;
    return edit.refused ? SOFTRS_INVALID : SOFTRS_OK;
}

softrs_link_options options_of_row(const link_row *row)
{
    return (softrs_link_options){
        .size = sizeof(softrs_link_options),
        .name = row->name,
        .frame_size = has_one_size(row) ? row->sizes[0].message : 0,
        .interleave = row->interleave,
        .parity = row->parity,
        .baud = row->baud,
        .basis = basis_choice.names[row->dual_basis],
        .randomize = randomize_choice.names[sequence_of(row)],
        .marker = row->marker[0] ? row->marker : NULL,
        .precoding = precoding_choice.names[row->precoding],
        .convolutional = convention_choice.names[row->convention],
        .puncturing = puncturing_choice.names[row->puncturing],
        .modulation = modulation_choice.names[row->modulation],
    };
}

const char *puncturing_name(puncturing rate)
{
    return puncturing_choice.names[rate];
}
