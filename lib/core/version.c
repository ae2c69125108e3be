/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <softrs/softrs.h>

const char *softrs_version(void)
{
    return SOFTRS_VERSION;
}
