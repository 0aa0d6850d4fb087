#include <immintrin.h>
#define VECTOR_BYTES 64
#define WIDENING_PRODUCT(a, b) Pairs(_mm512_mul_epu32(__m512i(a), __m512i(b)))
#define SIGNED_PRODUCT(a, b) Pairs(_mm512_mul_epi32(__m512i(a), __m512i(b)))
#define HIGH_PRODUCT(a, b) Halves(_mm512_mulhi_epu16(__m512i(a), __m512i(b)))
#define BYTES_ON(a, b, n)                                  \
  (n == 4 ? _mm512_alignr_epi32(__m512i(b), __m512i(a), 1) \
          : _mm512_alignr_epi8(_mm512_alignr_epi32(__m512i(b), __m512i(a), 4), __m512i(a), n))
#include "simd_loops.h"

extern const Simd simd_avx512 = loops("avx512");
