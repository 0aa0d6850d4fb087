// SSE2 or NEON: whatever every CPU of the architecture has. Tests also build it at the width of AVX-512.
#ifndef VECTOR_BYTES
#define VECTOR_BYTES 16
#endif
#define WIDENING_PRODUCT(a, b) (((a) & 0xffffffffull) * ((b) & 0xffffffffull))
// Only the second factor is ever negative.
#define SIGNED_PRODUCT(a, b) (WIDENING_PRODUCT(a, b) - (((a) << 32) & -((b) >> 31)))
#define HIGH_PRODUCT(a, b) \
  Halves((Words(a) & 0xffff) * (Words(b) & 0xffff) >> 16 | ((Words(a) >> 16) * (Words(b) >> 16) & 0xffff0000))
#include "simd_loops.h"

extern const Simd simd_portable = loops("portable");
