/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <softrs/softrs.h>

const char *softrs_stage_name(softrs_stage stage)
{
    static const char *const names[] = {"failed",  "hard", "gmd", "reduced", "osd",    "chase",
                                        "wu",      "gs",   "kv",  "graded",  "pencil", "pinning",
                                        "detours", "slip", "crc", "pairs"};
    return (size_t)stage < sizeof names / sizeof *names ? names[stage] : NULL;
}
