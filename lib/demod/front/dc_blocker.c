/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "dc_blocker.h"

#include "common/volk_kernels.h"

/* Windows over which it must have been steady, and the nearest, over which it is measured. */
enum { REMEMBERED = 128, AVERAGED = 24 };

typedef struct window_mean {
    iq value;
    bool heard; /* most of the window was not silence */
} window_mean;

bool spike_remover_init(spike_remover *s, workshop *w, double frequency, int window)
{
    *s = (spike_remover){frequency, window, .tone = take_memory(w, (size_t)window, sizeof(iq))};
    for (int i = 0; s->tone && i < window; i++)
        s->tone[i] = phasor(frequency * i);
    return s->tone && tape_init(&s->means, w, sizeof(window_mean), REMEMBERED);
}

static iq tone_at(const spike_remover *s, int64_t window)
{
    return phasor(s->frequency * (double)(window * s->window));
}

static window_mean measure(const spike_remover *s, const iq *samples, int64_t window)
{
    lv_32fc_t sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, (const lv_32fc_t *)samples,
                                         (const lv_32fc_t *)s->tone, (unsigned)s->window);
    int heard = 0;
    for (int i = 0; i < s->window; i++)
        heard += samples[i].re != 0;
    const iq mean = scaled((iq){lv_creal(sum), lv_cimag(sum)}, 1 / (float)max_int(heard, 1));
    return (window_mean){times(mean, conjugate(tone_at(s, window))), 4 * heard > s->window};
}

/* The recent mean if that has always been there, and else the weakest of any window. */
static iq estimate(const spike_remover *s)
{
    const window_mean *const all = tape_at(&s->means, s->means.end - REMEMBERED);
    iq sum = {0, 0}, weakest = {0, 0};
    float count = 0, least = INFINITY;
    for (int i = 0; i < REMEMBERED; i++) {
        if (all[i].heard && power_of(all[i].value) < least)
            least = power_of(weakest = all[i].value);
        if (all[i].heard && i >= REMEMBERED - AVERAGED) {
            sum = plus(sum, all[i].value);
            count++;
        }
    }
    const iq mean = scaled(sum, 1 / larger(count, 1));
    return 4 * least > power_of(mean) ? mean : weakest;
}

int64_t remove_spike(spike_remover *s, const tape *samples, bool in_band)
{
    while ((s->means.end + 1) * s->window <= samples->end) {
        const int64_t newest = s->means.end;
        *(window_mean *)tape_extend(&s->means, 1) =
            in_band ? measure(s, tape_at(samples, newest * s->window), newest) : (window_mean){0};
        const iq spike = scaled(times(estimate(s), tone_at(s, newest)), -1);
        iq *const window = tape_at(samples, s->cleaned);
        for (int i = 0; in_band && i < s->window; i++) {
            const iq part = times(spike, s->tone[i]);
            const float heard = window[i].re != 0 ? 1 : 0;
            window[i].re += heard * part.re;
            window[i].im += heard * part.im;
        }
        s->cleaned += s->window;
    }
    return s->cleaned;
}
