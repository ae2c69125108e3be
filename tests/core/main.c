/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Runs the tests whose names are given, or all of them. With --list, prints their names. */
#include "checks.h"
#include "suites.h"

#define SUITE(table) extern const test table[];
SUITES
#undef SUITE
#define SUITE(table) table,

int main(int argc, char **argv)
{
    const test *const suites[] = {SUITES};
    const bool listing = argc > 1 && strcmp(argv[1], "--list") == 0;
    int passed = 0;
    for (size_t i = 0; i < sizeof suites / sizeof(const test *); i++)
        for (const test *t = suites[i]; t->name; t++) {
            bool chosen = argc == 1;
            for (int j = 1; j < argc; j++)
                chosen |= strcmp(argv[j], t->name) == 0;
            if (listing || chosen)
                puts(t->name);
            if (chosen) {
                reseed();
                t->run();
                passed++;
            }
        }
    if (!listing)
        printf("%d passed with the %s kernels\n", passed, softrs_simd(NULL));
    return !listing && !passed;
}
