/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The sources that include GNU Radio's runtime. Its headers take most of the time to compile and to
 * lint, and here they are read once. Clang's analyser follows included sources only from a file of
 * this name.
 */
// NOLINTBEGIN(bugprone-suspicious-include)
#include "counting_block.cc"
#include "deframer_impl.cc"
#include "dvbt_decoder_impl.cc"
#include "encoder_bb_impl.cc"
#include "encoder_pdu_impl.cc"
#include "error_counter_impl.cc"
#include "error_counter_pdu_impl.cc"
#include "fecapi_impl.cc"
#include "frame_block.cc"
#include "frame_stream.cc"
#include "frame_sync_impl.cc"
#include "framer_impl.cc"
#include "input_check.cc"
#include "link_probe.cc"
#include "point_counter_impl.cc"
#include "receiver_impl.cc"
#include "reduced_list_decoder_impl.cc"
#include "soft_decoder_fb_impl.cc"
#include "soft_decoder_pdu_impl.cc"
#include "soft_demapper_impl.cc"
#include "soft_to_reliability_impl.cc"
#include "transmitter_impl.cc"
// NOLINTEND(bugprone-suspicious-include)
