/* SPDX-License-Identifier: GPL-3.0-or-later */
#pragma once

#include "common/core_calls.h"
#include "common/thread_team.h"
#include "frame_finder.h"

namespace gr::softrs
{

/*! What the finders for a link share: its threads, and the options that hand them to the core. */
class link_finder : public frame_finder
{
protected:
    link_finder(radio_link link, const decoder_options &options, int threads, double max_load)
        : d_link(std::move(link)), d_team(threads), d_decoder(to_core(options))
    {
        d_options.size = sizeof d_options;
        d_options.decoder = &d_decoder;
        d_options.max_load = max_load;
        d_options.threads = threads;
        d_options.run = [](void *self, thread_team::job work, void *batch) {
            auto *const finder = static_cast<link_finder *>(self);
            finder->d_team.run(work, batch, [finder] { finder->d_interruption.poll(); });
        };
        d_options.interrupted = [](void *self) {
            return static_cast<link_finder *>(self)->d_interruption.poll();
        };
        d_options.pool = this;
    }

    const radio_link d_link;
    thread_team d_team;

    /* They point into the constructor's arguments. */
    const softrs_decoder_options d_decoder;
    softrs_receiver_options d_options{};
};

} // namespace gr::softrs
