#include <immintrin.h>
#define VECTOR_BYTES 32
#define WIDENING_PRODUCT(a, b) Pairs(_mm256_mul_epu32(__m256i(a), __m256i(b)))
#define SIGNED_PRODUCT(a, b) Pairs(_mm256_mul_epi32(__m256i(a), __m256i(b)))
#define BLEND_ODD(a, b) Words(_mm256_blend_epi32(__m256i(a), __m256i(b), 0xaa))  // takes no register for a mask
#define HIGH_PRODUCT(a, b) Halves(_mm256_mulhi_epu16(__m256i(a), __m256i(b)))
#define BYTES_ON(a, b, n) _mm256_alignr_epi8(_mm256_permute2x128_si256(__m256i(a), __m256i(b), 0x21), __m256i(a), n)
#include "simd_loops.h"

extern const Simd simd_avx2 = loops("avx2");
