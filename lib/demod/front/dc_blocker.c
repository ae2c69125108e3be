/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "dc_blocker.h"

#include "common/volk_kernels.h"

/* Windows for which the offset must have been there, to be told from a carrier. */
enum { REMEMBERED_WINDOWS = 128 };

/* The latest windows, whose mean is the estimate of the offset. */
enum { AVERAGED_WINDOWS = 24 };

typedef struct window_mean {
    iq value;
    bool nonzero; /* over a quarter of the window's samples were not zero */
} window_mean;

bool dc_blocker_init(dc_blocker *b, arena *mem, double frequency, int window)
{
    *b = (dc_blocker){frequency, window, .tone = arena_alloc(mem, (size_t)window, sizeof(iq))};
    for (int i = 0; b->tone && i < window; i++)
        b->tone[i] = phasor(frequency * i);
    return b->tone && tape_init(&b->means, mem, sizeof(window_mean), REMEMBERED_WINDOWS);
}

static iq tone_at(const dc_blocker *b, int64_t window)
{
    return phasor(b->frequency * (double)(window * b->window));
}

static window_mean measure(const dc_blocker *b, const iq *samples, int64_t window)
{
    lv_32fc_t sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, (const lv_32fc_t *)samples,
                                         (const lv_32fc_t *)b->tone, (unsigned)b->window);
    int nonzero = 0;
    for (int i = 0; i < b->window; i++)
        nonzero += samples[i].re != 0;
    const iq mean = scaled((iq){lv_creal(sum), lv_cimag(sum)}, 1 / (float)max_int(nonzero, 1));
    return (window_mean){times(mean, conjugate(tone_at(b, window))), 4 * nonzero > b->window};
}

/*
 * The recent mean, if every window had over half its size. Otherwise the mean includes a passing
 * signal, and the weakest window is the better estimate.
 */
static iq estimate(const dc_blocker *b)
{
    const window_mean *const all = tape_at(&b->means, b->means.end - REMEMBERED_WINDOWS);
    iq sum = {0, 0}, weakest = {0, 0};
    float count = 0, least = INFINITY;
    for (int i = 0; i < REMEMBERED_WINDOWS; i++) {
        if (all[i].nonzero && power_of(all[i].value) < least)
            least = power_of(weakest = all[i].value);
        if (all[i].nonzero && i >= REMEMBERED_WINDOWS - AVERAGED_WINDOWS) {
            sum = plus(sum, all[i].value);
            count++;
        }
    }
    const iq mean = scaled(sum, 1 / larger(count, 1));
    return 4 * least > power_of(mean) ? mean : weakest;
}

int64_t remove_dc(dc_blocker *b, const tape *samples, bool in_band)
{
    while ((b->means.end + 1) * b->window <= samples->end) {
        const int64_t newest = b->means.end;
        *(window_mean *)tape_extend(&b->means, 1) =
            in_band ? measure(b, tape_at(samples, newest * b->window), newest) : (window_mean){0};
        const iq dc = scaled(times(estimate(b), tone_at(b, newest)), -1);
        iq *const window = tape_at(samples, b->cleaned);
        for (int i = 0; in_band && i < b->window; i++) {
            const iq part = times(dc, b->tone[i]);
            const float nonzero = window[i].re != 0 ? 1 : 0;
            window[i].re += nonzero * part.re;
            window[i].im += nonzero * part.im;
        }
        b->cleaned += b->window;
    }
    return b->cleaned;
}
