/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * The names that the twice-compiled files define, as their wide build has them. The linker reports
 * one that is missing here.
 */
#pragma once

/* These declare both twins under their own names. */
#include <softrs/sync.h>
#include <softrs/trace.h>

/* algebra/ */
#define field_init field_init16
#define find_series_roots find_series_roots16
#define interpolate interpolate16
#define interpolation_size interpolation_size16
#define poly_add_product poly_add_product16
#define poly_at poly_at16
#define poly_clear poly_clear16
#define poly_reverse poly_reverse16
#define poly_times_linear poly_times_linear16
#define root_search_size root_search_size16

/* code/ */
#define check_symbols check_symbols16
#define code_copy code_copy16
#define code_create code_create16
#define code_multiplier code_multiplier16
#define code_shorten code_shorten16
#define code_syndrome code_syndrome16
#define erase_position erase_position16
#define find_root_positions find_root_positions16
#define locate_errors locate_errors16
#define poly_at_points poly_at_points16
#define softrs_encode softrs_encode16
#define solve_key_equation solve_key_equation16
#define spread_elements spread_elements16
#define unique_errors unique_errors16

/* decoder/ */
#define cascade_search cascade_search16
#define check_decoder_options check_decoder_options16
#define decode_hard_word decode_hard_word16
#define decode_soft_word decode_soft_word16
#define decoder_code decoder_code16
#define decoder_configure decoder_configure16
#define decoder_create decoder_create16
#define decoder_describe decoder_describe16
#define decoder_destroy decoder_destroy16
#define decoder_effort decoder_effort16
#define decoder_guard decoder_guard16
#define decoder_set_stop decoder_set_stop16
#define decoder_keep_good_words decoder_keep_good_words16
#define decoder_last_cost decoder_last_cost16
#define decoder_must_stop decoder_must_stop16
#define decoder_searches_bits decoder_searches_bits16
#define decoder_serve_receiver decoder_serve_receiver16
#define decoder_set_length decoder_set_length16
#define decoder_set_parameters decoder_set_parameters16
#define decoder_word_results decoder_word_results16
#define effort_name effort_name16
#define most_word_work most_word_work16
#define result_of_words result_of_words16
#define softrs_decode softrs_decode16
#define softrs_decode_llrs softrs_decode_llrs16
#define softrs_decode_symbols softrs_decode_symbols16
#define softrs_list softrs_list16
#define softrs_trace_create softrs_trace_create16
#define word_is_clean word_is_clean16

/* evidence/ */
#define bit_reliabilities bit_reliabilities16
#define count_levels count_levels16
#define estimate_gain estimate_gain16
#define order_bits order_bits16
#define slice slice16
#define softrs_reliability softrs_reliability16
#define sort_columns sort_columns16
#define typical_magnitude typical_magnitude16
#define word_begin word_begin16
#define word_from_bits word_from_bits16
#define word_from_symbols word_from_symbols16
#define word_level_bits word_level_bits16
#define word_level_symbols word_level_symbols16
#define word_order_bits word_order_bits16
#define word_rank word_rank16
#define word_sliced_from_silence word_sliced_from_silence16

/* judge/ */
#define burst_curve_init burst_curve_init16
#define chance_within chance_within16
#define default_false_accept default_false_accept16
#define erasing_silence_is_safe erasing_silence_is_safe16
#define guard_begin guard_begin16
#define guard_configure guard_configure16
#define guard_init guard_init16
#define guard_limit guard_limit16
#define guard_obvious guard_obvious16
#define guard_overrules guard_overrules16
#define guard_passes guard_passes16
#define guard_weight guard_weight16
#define is_partly_silent is_partly_silent16
#define judge_begin judge_begin16
#define judge_bit_bounds judge_bit_bounds16
#define judge_cost_steps judge_cost_steps16
#define judge_propose judge_propose16
#define judge_total_limit judge_total_limit16
#define log_chance_of log_chance_of16
#define may_be_carrier may_be_carrier16
#define noise_curve_init noise_curve_init16
#define noise_curve_of noise_curve_of16
#define noise_table_init noise_table_init16
#define radius_limit radius_limit16
#define stuck_parity_bits stuck_parity_bits16
#define weight_limit weight_limit16

/* kernels/ */
#define choose_kernels choose_kernels16
#define eliminate_sliced eliminate_sliced16
#define portable_kernels portable_kernels16
#define use_avx2 use_avx216
#define use_avx512 use_avx51216
#define use_neon use_neon16

/* stages/ */
#define add_sum_column add_sum_column16
#define affordable_list_bits affordable_list_bits16
#define binary_image_begin binary_image_begin16
#define binary_image_bytes binary_image_bytes16
#define binary_image_init binary_image_init16
#define bit_search_begin bit_search_begin16
#define bit_search_continue bit_search_continue16
#define bit_search_create bit_search_create16
#define bit_search_exhausted bit_search_exhausted16
#define bit_search_runs bit_search_runs16
#define bit_search_suits bit_search_suits16
#define bit_solving_work bit_solving_work16
#define chase_search chase_search16
#define choose_basis choose_basis16
#define eliminate eliminate16
#define elimination_work elimination_work16
#define fit_graded fit_graded16
#define fit_parameters fit_parameters16
#define fit_widest_wu fit_widest_wu16
#define gmd_search gmd_search16
#define gmd_work gmd_work16
#define grade_positions grade_positions16
#define graded_search graded_search16
#define heaviest_wanted heaviest_wanted16
#define interpolator_create interpolator_create16
#define ladder_search ladder_search16
#define least_degree least_degree16
#define least_tau_L least_tau_L16
#define list_word_events list_word_events16
#define meet_in_the_middle meet_in_the_middle16
#define message_shape message_shape16
#define order_bits_smoothly order_bits_smoothly16
#define pivot_of_signature_bit pivot_of_signature_bit16
#define plan_chosen plan_chosen16
#define plan_graded plan_graded16
#define plan_gs plan_gs16
#define plan_kv plan_kv16
#define plan_reduced plan_reduced16
#define plan_wu plan_wu16
#define rational_search rational_search16
#define read_signatures read_signatures16
#define search_locators search_locators16
#define shuffle_bits shuffle_bits16
#define signature_bits signature_bits16
#define sweep sweep16
#define unknowns_of unknowns_of16
#define widen widen16
#define word_events_begin word_events_begin16

/* sync/ */
#define find_alignment find_alignment16
#define find_frame find_frame16
#define frame_sync_create frame_sync_create16
#define frame_sync_destroy frame_sync_destroy16
#define frame_sync_held frame_sync_held16
#define softrs_find_shift softrs_find_shift16
