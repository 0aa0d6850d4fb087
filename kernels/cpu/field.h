// Scalar arithmetic modulo a prime.
#pragma once
#include "../modular.h"

// A fixed factor comes with its quotient, for Shoup's product: see product_loops.h.
struct Field {
  u32 p;
  u64 reciprocal;
  explicit Field(u32 p) : p(p), reciprocal(~0ull / p) {}

  u32 quotient(u32 factor) const { return u32(factor * reciprocal >> 32); }
  u32 times(u32 value, u32 factor, u32 quotient) const {
    u32 rest = value * factor - u32(u64(value) * quotient >> 32) * p;
    return least(rest, rest - p);
  }
  u32 negated_inverse(u32 value) const {
    int s = 0, next = 1;
    for (u32 a = p, b = value; b > 1;) {
      u32 q = a / b, rest = a % b;
      int following = s - int(q) * next;
      a = b, b = rest, s = next, next = following;
    }
    return next < 0 ? u32(-next) : p - u32(next);
  }
};
