# Release 1.0's GRC blocks. A parameter lists its default, then the rest of its menu.
softrs_ax100_deframer:
  inputs: [float]
  outputs: [out, fail]
  parameters:
    algorithm: [auto, hard, gmd, reduced, wu, gs, kv]
    effort: [normal, low, high]
    max_false_accept: ['0']
    tau: ['0']
    L: ['0']
    multiplicity_sum: ['0']
softrs_ccsds_deframer:
  inputs: [float]
  outputs: [out, fail]
  parameters:
    frame_size: ['223']
    basis: [dual, conventional]
    interleave: ['1']
    randomize: ['True']
    algorithm: [auto, hard, gmd, reduced, wu, gs, kv]
    effort: [normal, low, high]
    max_false_accept: ['0']
    tau: ['0']
    L: ['0']
    multiplicity_sum: ['0']
softrs_encoder_bb:
  inputs: [byte]
  outputs: [byte]
  parameters:
    code: [rs_code]
    frame_tag: ['']
softrs_encoder_pdu:
  inputs: [in]
  outputs: [out]
  parameters:
    code: [rs_code]
softrs_error_counter:
  inputs: [byte, byte]
  outputs: [float, float, float, float]
  parameters:
    code: [rs_code]
    max_frame_errors: ['0']
    reset_on: [None]
softrs_reduced_list_decoder:
  inputs: [byte, float]
  outputs: [byte, list]
  parameters:
    code: [rs_code]
    algorithm: [reduced, auto, hard, gmd, wu, gs, kv]
    effort: [normal, low, high]
    max_false_accept: ['0']
    tau: ['0']
    L: ['0']
    multiplicity_sum: ['0']
    frame_tag: ['']
softrs_soft_decoder_fb:
  inputs: [float]
  outputs: [byte]
  parameters:
    code: [rs_code]
    algorithm: [auto, hard, gmd, reduced, wu, gs, kv]
    effort: [normal, low, high]
    max_false_accept: ['0']
    tau: ['0']
    L: ['0']
    multiplicity_sum: ['0']
    input: [bits, likelihoods, log_likelihoods]
    threads: ['1']
    frame_tag: ['']
softrs_soft_decoder_pdu:
  inputs: [in]
  outputs: [out, fail]
  parameters:
    code: [rs_code]
    algorithm: [auto, hard, gmd, reduced, wu, gs, kv]
    effort: [normal, low, high]
    max_false_accept: ['0']
    tau: ['0']
    L: ['0']
    multiplicity_sum: ['0']
    max_backlog: ['4096']
softrs_soft_to_reliability:
  inputs: [float]
  outputs: [byte, float]
  parameters:
    code: [rs_code]
    sigma: ['0']
    frame_tag: ['']
variable_softrs_code:
  inputs: []
  outputs: []
  parameters:
    preset: [ccsds-223, custom, ccsds-223-conventional, ccsds-239, ccsds-239-conventional, ngham-16,
      ngham-32, dvb-t, atsc, dab-plus, fx25-16, fx25-32, fx25-64, il2p-header, il2p-2, il2p-4, il2p-6,
      il2p-8, il2p-16, jt65, p25-24-12, p25-24-16, p25-36-20, p25-ess, p25-facch, p25-sacch, dmr,
      rs41, rs41-long, uat-basic, uat-long, uat-uplink, vdl2, vdl2-4, vdl2-2, j83b, tt64, eseo]
    length: ['0']
    n: ['63']
    k: ['31']
    m: ['0']
    poly: ['0']
    fcr: ['1']
    prim: ['1']
    basis: [conventional, dual]
    punctured: ['0']
    zeros_after_message: ['False']
    lowest_first: ['False']
    extended: ['False']
    lsb_first: ['False']
    interleave: ['0']
variable_softrs_fec_decoder:
  inputs: []
  outputs: []
  parameters:
    code: [rs_code]
    algorithm: [auto, hard, gmd, reduced, wu, gs, kv]
    effort: [normal, low, high]
    max_false_accept: ['0']
    tau: ['0']
    L: ['0']
    multiplicity_sum: ['0']
    ndim: ['0', '1', '2']
    dim1: ['1']
    dim2: ['1']
variable_softrs_fec_encoder:
  inputs: []
  outputs: []
  parameters:
    code: [rs_code]
    ndim: ['0', '1', '2']
    dim1: ['1']
    dim2: ['1']
