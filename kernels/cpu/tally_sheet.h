// A thread's own tallies, in an order in which the cells of a row go to neighbouring sums.
#pragma once
#include <cstdlib>
#include <vector>

#include "../modular.h"

class TallySheet {
 public:
  // From one cell of a row to the next, the term rises by `step`, which may be 0 if there is no such number.
  TallySheet(i64 count = 0, i64 step = 0)
      : classes(std::llabs(step) < count ? most<i64>(1, std::llabs(step)) : 1),
        length((count + classes - 1) / classes),
        reversed(step < 0),
        sums(size_t(classes * length)) {}

  u32* at(i64 term) { return &sums[size_t(term % classes * length + turned(term / classes))]; }

  void add_to(std::vector<u32>& tallies, u32 modulus) const {
    for (i64 rest = 0; rest < classes; rest++)
      for (i64 k = 0, term = rest; term < i64(tallies.size()); k++, term += classes)
        tallies[size_t(term)] = add_mod(tallies[size_t(term)], sums[size_t(rest * length + turned(k))], modulus);
  }

 private:
  i64 turned(i64 k) const { return reversed ? length - 1 - k : k; }

  i64 classes, length;
  bool reversed;
  std::vector<u32> sums;
};
