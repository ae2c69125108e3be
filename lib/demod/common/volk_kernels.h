/* SPDX-License-Identifier: GPL-3.0-or-later */
/* VOLK's header, which declares complex integers. Clang warns of those even in a system header. */
#pragma once

#if defined(__clang__)
#pragma clang diagnostic ignored "-Wgnu-complex-integer"
#endif

#include <volk/volk.h>
