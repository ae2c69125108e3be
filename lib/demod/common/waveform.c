/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "waveform.h"

#include "core/support.h"

static const char *const NAMES[] = {[WAVEFORM_FSK] = "fsk",
                                    [WAVEFORM_AFSK] = "afsk",
                                    [WAVEFORM_PSK] = "psk",
                                    [WAVEFORM_DBPSK] = "dbpsk"};

const char *waveform_name(waveform form)
{
    return NAMES[form];
}

softrs_status read_waveform(const char *name, const softrs_link_info *link, waveform *form,
                            softrs_error *error)
{
    for (waveform known = WAVEFORM_FSK; known <= WAVEFORM_DBPSK; known++) {
        if (strcmp(name, NAMES[known]) != 0)
            continue;
        if (known != WAVEFORM_PSK && link->values_per_second != link->options.baud)
            return REFUSE(error, SOFTRS_INVALID,
                          "waveform = \"%s\" has two symbols, but the link has %s; use psk", name,
                          link->options.modulation);
        *form = known;
        return SOFTRS_OK;
    }
    return REFUSE(error, SOFTRS_INVALID,
                  "waveform = \"%.40s\" is unknown; use fsk, afsk, psk or dbpsk", name);
}

softrs_status read_sample_kind(const char *option, const char *value, bool *is_iq,
                               softrs_error *error)
{
    *is_iq = !value || strcmp(value, "iq") == 0;
    if (!*is_iq && strcmp(value, "audio") != 0)
        return REFUSE(error, SOFTRS_INVALID, "%s = \"%.40s\" is unknown; samples are iq or audio",
                      option, value);
    return SOFTRS_OK;
}

softrs_status refuse_in_fm_audio(const char *option, double value, const char *radio,
                                 softrs_error *error)
{
    return REFUSE(error, SOFTRS_INVALID,
                  "%s = %.10g means nothing in an FM %s's audio; leave it out", option, value,
                  radio);
}
