/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The sources that include GNU Radio's runtime. Its headers take most of the time to compile and to
 * lint, and here they are read once. Clang's analyser follows included sources only from a file of
 * this name.
 */
// NOLINTBEGIN(bugprone-suspicious-include)
#include "codewords/encoder_bb_impl.cc"
#include "codewords/encoder_pdu_impl.cc"
#include "codewords/fecapi_impl.cc"
#include "codewords/frame_block.cc"
#include "codewords/frame_sync_impl.cc"
#include "codewords/input_check.cc"
#include "codewords/reduced_list_decoder_impl.cc"
#include "codewords/soft_decoder_fb_impl.cc"
#include "codewords/soft_decoder_pdu_impl.cc"
#include "codewords/soft_demapper_impl.cc"
#include "codewords/soft_to_reliability_impl.cc"
#include "counting/counting_block.cc"
#include "counting/error_counter_impl.cc"
#include "counting/error_counter_pdu_impl.cc"
#include "counting/link_probe.cc"
#include "counting/point_counter_impl.cc"
#include "links/deframer_impl.cc"
#include "links/dvbt_decoder_impl.cc"
#include "links/frame_stream.cc"
#include "links/framer_impl.cc"
#include "links/receiver_impl.cc"
#include "links/transmitter_impl.cc"
// NOLINTEND(bugprone-suspicious-include)
