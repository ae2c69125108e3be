/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The modulator shapes chips into samples. Each sample is worked out from its own time, so the
 * sample rate need not be a multiple of the baud rate.
 */
#include "mapper.h"
#include "pulses.h"

#include "common/filter_design.h"
#include "common/numbers.h"

typedef struct burst {
    mapper mapper;
    float chips[2][MOST_TAPS]; /* the latest on each rail, the oldest first */
    int64_t chips_mapped;
    double older_area; /* the sum of the chips that have left `chips` */
    double fm_turns;   /* the phase that AFSK's tones have given its carrier */
    uint64_t bits_taken, samples_made;
    bool is_finishing;
    double end; /* of the ramp down, in chips; infinity until it is finishing */
    uint64_t length;
} burst;

struct softrs_modulator {
    softrs_modulator_info info;
    burst_plan plan;
    pulse_table pulses[2];
    double gain;
    double chips_a_sample, carrier_turns_a_sample, ramp_chips;
    burst now;
};

static void start_burst(softrs_modulator *m)
{
    m->now = (burst){start_mapper(&m->plan), .end = INFINITY, .length = UINT64_MAX};
}

softrs_status softrs_modulator_create(const softrs_link *link,
                                      const softrs_modulator_options *options,
                                      softrs_modulator **modulator, softrs_error *error)
{
    *modulator = NULL;
    burst_plan plan;
    const softrs_status status = plan_burst(link, options, &plan, error);
    if (status)
        return status;
    softrs_modulator *const m = *modulator = allocate_zeros(1, sizeof *m);
    if (!m)
        return REFUSE(error, SOFTRS_NO_MEMORY, "no memory for a modulator of %zu bytes", sizeof *m);
    m->plan = plan;
    for (int rail = 0; rail < plan.rails; rail++)
        list_pulses(&plan, plan.is_offset ? 0.5 * rail : 0, m->pulses + rail);
    const bool psk = is_psk(plan.waveform);
    m->gain = plan.options.amplitude / (psk ? peak_of_pulses(m->pulses, plan.rails) : 1);
    m->info = (softrs_modulator_info){plan.options, plan.bandwidth,
                                      m->gain * m->gain *
                                          (psk ? power_of_pulses(m->pulses, plan.rails) : 1)};
    m->chips_a_sample = plan.chip_rate / plan.options.sample_rate;
    m->carrier_turns_a_sample = plan.options.frequency / plan.options.sample_rate;
    m->ramp_chips = (double)plan.options.ramp * plan.chips_a_symbol;
    start_burst(m);
    return SOFTRS_OK;
}

void softrs_modulator_destroy(softrs_modulator *modulator)
{
    release(modulator);
}

const softrs_modulator_info *softrs_modulator_describe(const softrs_modulator *modulator)
{
    return &modulator->info;
}

static double symbols_before_gap(const burst_plan *plan, uint64_t bits)
{
    const softrs_modulator_options *const o = &plan->options;
    return 2.0 * o->ramp + o->preamble + ceil((double)bits / plan->rails) + o->tail;
}

uint64_t softrs_burst_length(const softrs_modulator *m, uint64_t count)
{
    const double symbols = symbols_before_gap(&m->plan, count) + m->plan.options.gap;
    return (uint64_t)ceil(symbols * m->plan.options.sample_rate / m->plan.baud);
}

/* Maps every chip whose pulse has begun within the chip `present`, if the source has the bits. */
static bool map_up_to(softrs_modulator *m, int64_t present, bit_source *source)
{
    burst *const b = &m->now;
    const int newest = m->pulses->taps - 1;
    for (; b->chips_mapped <= present + m->pulses->reach; b->chips_mapped++) {
        if (!map_chip(&b->mapper, source))
            return false;
        b->older_area += b->chips[0][0];
        for (int rail = 0; rail < m->plan.rails; rail++) {
            memmove(b->chips[rail], b->chips[rail] + 1, (size_t)newest * sizeof(float));
            b->chips[rail][newest] = b->mapper.chip[rail];
        }
    }
    return true;
}

static float envelope(const softrs_modulator *m, double time)
{
    const double inside = time < m->now.end - time ? time : m->now.end - time;
    if (time >= m->now.end)
        return 0;
    if (inside >= m->ramp_chips)
        return (float)m->gain;
    return (float)(m->gain * cosine_ramp(inside, m->ramp_chips));
}

static iq psk_sample(const softrs_modulator *m, double in_chip, double carrier)
{
    const iq point = {sum_of_pulses(m->pulses, m->now.chips[0], in_chip),
                      m->plan.rails > 1 ? sum_of_pulses(m->pulses + 1, m->now.chips[1], in_chip)
                                        : 0};
    return carrier != 0 ? times(point, phasor(carrier)) : point;
}

static iq fsk_sample(const softrs_modulator *m, double in_chip, double carrier)
{
    const float sum = sum_of_pulses(m->pulses, m->now.chips[0], in_chip);
    const double turns_a_chip = m->plan.options.deviation / m->plan.chip_rate;
    return m->plan.is_iq ? phasor(carrier + turns_a_chip * (m->now.older_area + sum))
                         : (iq){sum, 0};
}

static iq afsk_sample(softrs_modulator *m, double time, double in_chip, double carrier)
{
    const burst_plan *const p = &m->plan;
    burst *const b = &m->now;
    const double area = b->older_area + sum_of_pulses(m->pulses, b->chips[0], in_chip);
    const double middle = (p->tones[1] + p->tones[0]) / 2, shift = (p->tones[1] - p->tones[0]) / 2;
    const float tone = phasor((middle * time + shift * area) / p->chip_rate).im;
    if (!p->is_iq)
        return (iq){tone, 0};
    b->fm_turns += tone * p->options.deviation / p->options.sample_rate;
    return phasor(carrier + b->fm_turns);
}

/* `in_chip` is the time since the present chip began. Audio is the real part. */
static iq sample_at(softrs_modulator *m, double time, double in_chip)
{
    const double carrier = m->carrier_turns_a_sample * (double)m->now.samples_made;
    return m->plan.waveform == WAVEFORM_FSK    ? fsk_sample(m, in_chip, carrier)
           : m->plan.waveform == WAVEFORM_AFSK ? afsk_sample(m, time, in_chip, carrier)
                                               : psk_sample(m, in_chip, carrier);
}

size_t softrs_modulate(softrs_modulator *m, const uint8_t *bits, size_t count, size_t *taken,
                       float *samples, size_t room)
{
    burst *const b = &m->now;
    bit_source source = {bits, count, 0, b->is_finishing};
    size_t made = 0;
    for (; made < room && b->samples_made < b->length; made++, b->samples_made++) {
        const double time = (double)b->samples_made * m->chips_a_sample;
        const int64_t present = (int64_t)time;
        if (!map_up_to(m, present, &source))
            break;
        const float amplitude = envelope(m, time);
        const iq sample = amplitude > 0
                              ? scaled(sample_at(m, time, time - (double)present), amplitude)
                              : (iq){0, 0};
        *samples++ = sample.re;
        if (m->plan.is_iq)
            *samples++ = sample.im;
    }
    b->bits_taken += *taken = source.taken;
    if (b->samples_made >= b->length)
        start_burst(m);
    return made;
}

void softrs_modulator_finish(softrs_modulator *m)
{
    m->now.is_finishing = true;
    m->now.end = symbols_before_gap(&m->plan, m->now.bits_taken) * m->plan.chips_a_symbol;
    m->now.length = softrs_burst_length(m, m->now.bits_taken);
}

bool softrs_modulator_busy(const softrs_modulator *modulator)
{
    return modulator->now.is_finishing;
}
