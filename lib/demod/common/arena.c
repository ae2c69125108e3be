/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "arena.h"

typedef struct allocation {
    _Alignas(BLOCK) struct allocation *older;
    fftwf_plan plan;
} allocation;

void *arena_alloc(arena *mem, size_t count, size_t size)
{
    allocation *const made = allocate_zeros(1, sizeof *made + count * size);
    if (!made)
        return NULL;
    made->older = mem->newest;
    mem->newest = made;
    return made + 1;
}

/*
 * GNU Radio starts FFTW's threads before its first plan. If one of ours came earlier, FFTW would
 * reject the user's wisdom file, and GNU Radio would overwrite it.
 */
__attribute__((constructor)) static void prepare_fftw(void)
{
    fftwf_init_threads();
    fftwf_make_planner_thread_safe();
}

fftwf_plan arena_fft(arena *mem, int size, iq *in, iq *out, int direction)
{
    if (!in || !out || !arena_alloc(mem, 0, 0))
        return NULL;
    mem->newest->plan = fftwf_plan_dft_1d(size, (fftwf_complex *)in, (fftwf_complex *)out,
                                          direction, FFTW_ESTIMATE);
    return mem->newest->plan;
}

void arena_release(arena *mem)
{
    while (mem->newest) {
        allocation *const last = mem->newest;
        mem->newest = last->older;
        if (last->plan)
            fftwf_destroy_plan(last->plan);
        release(last);
    }
}
