/* SPDX-License-Identifier: GPL-3.0-or-later */
/* NEON on 64-bit Arm. A linear map of bytes is two lookups, one for each nibble. */
#include "kernels.h"

#include <arm_neon.h>

enum { LANES = 16 };
typedef uint8x16_t vec;
typedef struct {
    vec low, high;
} mapper, operand;

static inline vec load(const uint8_t *from)
{
    return vld1q_u8(from);
}
static inline void store(uint8_t *to, vec v)
{
    vst1q_u8(to, v);
}
static inline vec zero(void)
{
    return vdupq_n_u8(0);
}

static inline mapper stored_mapper(const field *gf, int index)
{
    return (mapper){load(gf->nibbles[index]), load(gf->nibbles[index] + 16)};
}

static inline operand operand_of(vec v)
{
    return (operand){v & vdupq_n_u8(15), vshrq_n_u8(v, 4)};
}

static inline vec apply_to(mapper map, operand v)
{
    return vqtbl1q_u8(map.low, v.low) ^ vqtbl1q_u8(map.high, v.high);
}

static inline vec apply(mapper map, vec v)
{
    return apply_to(map, operand_of(v));
}

static inline vec add_where_bit(vec sum, vec v, int bit, vec x)
{
    return sum ^ (vtstq_u8(v, vdupq_n_u8((uint8_t)(1 << bit))) & x);
}

static inline mapper mapper_of(byte_map map)
{
    const vec nibbles = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    vec low = zero(), high = zero();
    for (int bit = 0; bit < 4; bit++) {
        low = add_where_bit(low, nibbles, bit, vdupq_n_u8((uint8_t)(map >> 8 * bit)));
        high = add_where_bit(high, nibbles, bit, vdupq_n_u8((uint8_t)(map >> 8 * (bit + 4))));
    }
    return (mapper){low, high};
}

static inline vec shift_down(vec v, vec above)
{
    return vextq_u8(v, above, 1);
}
static inline vec shift_up(vec below, vec v)
{
    return vextq_u8(below, v, 15);
}
static inline uint8_t first_lane(vec v)
{
    return vgetq_lane_u8(v, 0);
}

/* One bit for each lane of all ones. */
static inline uint16_t mask_of(vec lanes)
{
    const vec bits = lanes & (vec){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    return (uint16_t)(vaddv_u8(vget_low_u8(bits)) | vaddv_u8(vget_high_u8(bits)) << 8);
}

static inline uint64_t zero_lanes(vec v)
{
    return mask_of(vceqzq_u8(v));
}

static inline uint16_t above_zero(const float *x, bool absolute)
{
    uint16x4_t part[4];
    for (ptrdiff_t i = 0; i < 4; i++) {
        const float32x4_t value = vld1q_f32(x + 4 * i);
        part[i] = vmovn_u32(vcgtzq_f32(absolute ? vabsq_f32(value) : value));
    }
    return mask_of(vcombine_u8(vmovn_u16(vcombine_u16(part[0], part[1])),
                               vmovn_u16(vcombine_u16(part[2], part[3]))));
}

static inline uint16_t positive_lanes(const float *x)
{
    return above_zero(x, false);
}
static inline uint16_t signed_lanes(const float *x)
{
    return above_zero(x, true);
}

static inline vec splat(uint8_t byte)
{
    return vdupq_n_u8(byte);
}
static inline vec add_bytes(vec a, vec b)
{
    return vaddq_u8(a, b);
}
static inline vec add_saturating(vec a, vec b)
{
    return vqaddq_u8(a, b);
}
static inline vec min_bytes(vec a, vec b)
{
    return vminq_u8(a, b);
}

typedef uint8x16x4_t lookup;

static inline lookup lookup_at(const uint8_t *bytes)
{
    return vld1q_u8_x4(bytes);
}

static inline vec look_up(lookup in, vec indices)
{
    return vqtbl4q_u8(in, indices);
}

#if defined(SOFTRS_WIDE)
static inline mapper sum_of_mappers(mapper a, mapper b)
{
    return (mapper){a.low ^ b.low, a.high ^ b.high};
}

static inline void load_pairs(const uint16_t *from, vec *bytes)
{
    const uint8x16x2_t pairs = vld2q_u8((const uint8_t *)from);
    bytes[0] = pairs.val[0];
    bytes[1] = pairs.val[1];
}

static inline void join_pairs(const vec *bytes, vec *joined)
{
    joined[0] = vzip1q_u8(bytes[0], bytes[1]);
    joined[1] = vzip2q_u8(bytes[0], bytes[1]);
}
#endif

#include "vector_loops.h"

void use_neon(kernels *table)
{
    use_vector_loops(table, "neon");
    use_neon_trellis(&table->trellis);
    table->detours = &neon_detours;
}
