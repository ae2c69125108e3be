/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "path_judge.h"

#include "judge/noise_bound.h"
#include "path_fit.h"

#include <math.h>

/* The work of summing all paths over one step, fitted to timings. */
enum { SUM_WORK_PER_STEP = 10 };

void path_judge_begin(path_judge *j, paths *p, double chance)
{
    *j = (path_judge){.paths = p, .chance = chance / (LAMBDA_HALVINGS + 1)};
}

void path_judge_forget(path_judge *j)
{
    j->gain = 0;
    j->summed = 0;
}

double path_judge_gain(path_judge *j)
{
    if (j->gain == 0)
        j->gain = estimate_path_gain(j->paths);
    return j->gain;
}

bool few_enough_corrections(const path_judge *j, int corrected)
{
    const softrs_code *const code = j->paths->code;
    return chance_within(code->n, code->gf.size - 1, code->m * code->r, corrected) <= j->chance;
}

static double log_sum(const paths *p, double lambda, work *spent)
{
    *spent += (work)p->steps * SUM_WORK_PER_STEP;
    return log_sum_of_paths(p, lambda);
}

bool likely_enough(path_judge *j, int word, const uint8_t *frame, work *spent)
{
    paths *const p = j->paths;
    const double least_log_share = -p->code->m * p->code->r * log(2) - log(j->chance);
    for (int i = 0; i < LAMBDA_HALVINGS; i++) {
        const double lambda = ldexp(path_judge_gain(j), -i);
        if (j->summed == i)
            j->log_sums[j->summed++] = log_sum(p, lambda, spent);
        pin_word(p, word, frame);
        const double log_share = log_sum(p, lambda, spent) - j->log_sums[i];
        pin_word(p, word, NULL);
        if (log_share >= least_log_share)
            return true;
    }
    return false;
}
