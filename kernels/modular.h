// Modular addition, for the CPU (scalars and vectors) and for CUDA. NVRTC has no <stdint.h>.
#ifndef GPUWALKS_MODULAR_H
#define GPUWALKS_MODULAR_H

// Static, so that a copy built for one instruction set never replaces another's at link time.
#ifdef __CUDACC__
#define SHARED static __device__ __forceinline__
#define MEMBER __device__ __forceinline__
#else
#define SHARED static inline
#define MEMBER __attribute__((always_inline))
#endif

typedef unsigned short u16;
typedef unsigned int u32;
typedef long long i64;
typedef unsigned long long u64;

template <class T> SHARED T least(T a, T b) { return a < b ? a : b; }
template <class T> SHARED T most(T a, T b) { return a > b ? a : b; }

// For unsigned a + b < 2p, with p at most half the range of T: a + b - p wraps around unless it is the answer.
template <class T> SHARED T add_mod(T a, T b, T p) {
  T sum = T(a + b);
  return least(sum, T(sum - p));
}

#endif
