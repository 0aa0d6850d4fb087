// Linear algebra for guessing, modulo a prime below 2^31.
#pragma once
#include <vector>

#include "simd.h"

struct Approximant {
  int degree;
  std::vector<u32> coefficients;  // coefficient j of polynomial i is at j * count + i; empty unless asked for
};

// Polynomials P_i of least degree, not all zero, such that sum P_i f_i vanishes: modulo t^length where the rows f_i
// are series, or, with `at_points`, at t = 0, ..., length - 1 where they are values at those points.
Approximant least_approximant(const u32* rows, int count, int length, u32 p, bool at_points, bool with_coefficients,
                              const Simd& simd);

// Fills terms[known...] by sum_i weights[n][i] terms[n + i] = 0 for i up to `order`, where row 0 of the weights gives
// terms[known]. Returns how many terms there are: it stops at a zero leading weight.
int unroll_recurrence(const u32* weights, int order, u32* terms, int known, int length, u32 p);

// The first `length` coefficients of a product of series, by the schoolbook rule.
std::vector<u32> multiply_series(const u32* first, const u32* second, int length, u32 p, const Simd& simd);
