/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the modulator and the sample receiver share: the waveforms, and checks of their options. */
#pragma once

#include <softrs/link.h>

#include <math.h>

typedef enum waveform { WAVEFORM_FSK, WAVEFORM_AFSK, WAVEFORM_PSK, WAVEFORM_DBPSK } waveform;

/* Hertz by which AFSK's tones move an FM carrier, as is usual in a channel of 12.5 kHz. */
static const double AFSK_DEVIATION = 3000;

static inline bool is_psk(waveform form)
{
    return form == WAVEFORM_PSK || form == WAVEFORM_DBPSK;
}

/* A chip is what one pulse carries: a symbol, or with Manchester coding half of one. */
static inline int chips_a_symbol(const softrs_link_info *link)
{
    return link->manchester ? 2 : 1;
}

static inline double higher_tone(const double tones[2])
{
    return fmax(tones[0], tones[1]);
}

const char *waveform_name(waveform form);

/* Refuses a name that is unknown, and a waveform that cannot carry the link's symbols. */
softrs_status read_waveform(const char *name, const softrs_link_info *link, waveform *form,
                            softrs_error *error);

/* Reads the `value` of an option that names the kind of samples. NULL means IQ. */
softrs_status read_sample_kind(const char *option, const char *value, bool *is_iq,
                               softrs_error *error);

/* Refuses an option about the carrier, which FM audio lacks. `radio` names whose audio it is. */
softrs_status refuse_in_fm_audio(const char *option, double value, const char *radio,
                                 softrs_error *error);
