// Residues modulo further primes, from those modulo a base, without the whole numbers.
#pragma once
#include <vector>

#include "simd.h"

// For numbers less than a quarter of the base's product away from 0. All primes are odd and of 32 bits' width, and the
// base has at most 4,096. Cost: a product for each number, each prime of the base, and each further prime or one more.
class BaseExtension {
 public:
  BaseExtension(const std::vector<u32>& base, const std::vector<u32>& further, const Simd& simd);

  // Numbers `first` to `last` of each array. `known` has one for each prime of the base, and `found` for each further.
  void extend(const u32* const* known, u32* const* found, i64 first, i64 last) const;

  const std::vector<u32> base, further;

 private:
  const Loops& loops;
  std::vector<u32> inverses;   // of M / p_i, modulo p_i
  std::vector<u32> cofactors;  // for each further prime: each M / p_i, and then -M
};
