#include "simd.h"

#include <vector>

extern const Simd simd_portable, simd_avx2, simd_avx512;

const Simd* const* supported_simd() {
  static const std::vector<const Simd*> supported = [] {
    std::vector<const Simd*> found;
#ifdef GPUWALKS_X86
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")) found.push_back(&simd_avx512);
    if (__builtin_cpu_supports("avx2")) found.push_back(&simd_avx2);
#endif
    found.push_back(&simd_portable);
    found.push_back(nullptr);
    return found;
  }();
  return supported.data();
}
