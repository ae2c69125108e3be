/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Each is the public function of that name, for this width. */
#pragma once

#include "width.h"

#include <softrs/sync.h>

softrs_status frame_sync_create(const softrs_code *code, const char *sync_word,
                                softrs_frame_sync **sync, softrs_error *error);
void frame_sync_destroy(softrs_frame_sync *sync);
const float *find_frame(softrs_frame_sync *sync, const float *soft, size_t count, size_t *taken,
                        uint64_t *offset);
size_t frame_sync_held(const softrs_frame_sync *sync);

softrs_status find_alignment(const softrs_code *code, const float *soft, size_t count,
                             softrs_alignment *found, softrs_error *error);
