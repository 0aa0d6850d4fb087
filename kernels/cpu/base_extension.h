// Residues modulo further primes, from those modulo a base, without the whole numbers.
#pragma once
#include <vector>

#include "simd.h"

// For numbers less than a quarter of the base's product away from 0. All primes are odd and of 32 bits' width, and the
// base has at most 4,096. Cost: a product for each number, each prime of the base, and each further prime or one more.
class BaseExtension {
 public:
  BaseExtension(const std::vector<u32>& base, const std::vector<u32>& further, const Simd& simd);

  // For the numbers `first` to `last`. An array has the residues of `width` primes side by side, 1 or 2. There is a
  // pointer to the first residue for each prime of the base in `known`, and for each further one in `found`.
  void extend(const u32* const* known, u32* const* found, int width, i64 first, i64 last) const;

  const std::vector<u32> base, further;

 private:
  const Loops& loops;
  std::vector<u32> inverses;   // of M / p_i, modulo p_i
  std::vector<u32> cofactors;  // for each further prime: each M / p_i, and then -M
};
