// SSE2 or NEON: whatever every CPU of the architecture has. Tests also build it at the width of AVX-512.
#ifndef VECTOR_BYTES
#define VECTOR_BYTES 16
#endif
#define WIDENING_PRODUCT(a, b) (((a) & 0xffffffffull) * ((b) & 0xffffffffull))
#include "simd_loops.h"

extern const Simd simd_portable = loops("portable");
