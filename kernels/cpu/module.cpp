// The Python bindings. Everything slow runs without the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "order_basis.h"
#include "walker.h"

namespace nb = nanobind;

namespace {

template <class T, size_t DIMENSIONS = 1> using Array =
    nb::ndarray<T, nb::ndim<DIMENSIONS>, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class T> nb::ndarray<nb::numpy, T> to_array(std::vector<T> values) {
  auto* kept = new std::vector<T>(std::move(values));
  nb::capsule owner(kept, [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  return nb::ndarray<nb::numpy, T>(kept->data(), {kept->size()}, owner);
}

const Simd& simd_named(const std::string& name) {
  for (const Simd* const* simd = supported_simd(); *simd; simd++)
    if (name == (*simd)->name) return **simd;
  throw std::invalid_argument("this CPU cannot run " + name);
}

}  // namespace

NB_MODULE(_native, module) {
  module.def("simd_variants", [] {
    std::vector<std::string> names;
    for (const Simd* const* simd = supported_simd(); *simd; simd++) names.emplace_back((*simd)->name);
    return names;
  });

  module.def("plane_shape", [](Array<const int> packed, u32 modulus) {
    const Layout layout(*reinterpret_cast<const Plan*>(packed.data()), modulus);
    return std::make_tuple(layout.cells(), layout.cell_bytes, layout.most_cells);
  });

  nb::class_<Walker>(module, "Walker")
      .def("__init__",
           [](Walker* self, Array<const int> packed, u32 modulus, const std::string& simd, Array<const u32> weights) {
             new (self) Walker({packed.data(), packed.data() + packed.size()}, modulus, simd_named(simd),
                               {weights.data(), weights.data() + weights.size()});
           })
      .def("advance", &Walker::advance, WithoutGil())
      .def("cancel", &Walker::cancel)
      .def_prop_ro("length", &Walker::length)
      .def("totals", [](const Walker& self) { return to_array(self.totals); })
      .def("tallies", [](const Walker& self) { return to_array(self.tallies); })
      .def("work",
           [](const Walker& self) {
             return std::make_tuple(self.work.planes, self.work.rows, self.work.cells, self.planes_made());
           })
      .def("snapshot",
           [](const Walker& self) {
             Snapshot grid = self.snapshot();
             return std::make_pair(to_array(std::move(grid.rows)), to_array(std::move(grid.values)));
           })
      .def("restore", [](Walker& self, Array<const u32> totals, Array<const int> rows, Array<const u32> values,
                         Array<const u32> tallies) {
        if (tallies.size() != self.tallies.size()) throw std::invalid_argument("the tallies do not fit the plan");
        std::copy_n(tallies.data(), tallies.size(), self.tallies.begin());
        self.restore(int(totals.size()) - 1, Snapshot{{rows.data(), rows.data() + rows.size()},
                                                      {values.data(), values.data() + values.size()}});
        std::copy_n(totals.data(), totals.size(), self.totals.begin());
      });

  module.def("least_approximant",
             [](Array<const u32, 2> rows, u32 p, bool at_points, bool with_coefficients, const std::string& simd) {
               const Simd& loops = simd_named(simd);
               Approximant found;
               {
                 nb::gil_scoped_release released;
                 found = least_approximant(rows.data(), int(rows.shape(0)), int(rows.shape(1)), p, at_points,
                                           with_coefficients, loops);
               }
               return std::make_pair(found.degree, to_array(std::move(found.coefficients)));
             });

  module.def("multiply_series", [](Array<const u32> first, Array<const u32> second, u32 p, const std::string& simd) {
    const int length = int(least(first.size(), second.size()));
    return to_array(multiply_series(first.data(), second.data(), length, p, simd_named(simd)));
  });

  module.def("unroll_recurrence", [](Array<const u32, 2> weights, Array<u32> terms, u32 p) {
    const int length = int(terms.size());
    return unroll_recurrence(weights.data(), int(weights.shape(1)) - 1, terms.data(), length - int(weights.shape(0)),
                             length, p);
  });

  // The benchmark's limit: the additions of a five-step model on one endless row, a quarter of `cells` long.
  module.def("add_rate", [](Array<u32> cells, int repeats, u32 p, const std::string& simd) {
    const int quarter = int(cells.size() / 4);
    int lo = 0, hi = quarter - MAX_VECTOR_BYTES;
    std::vector<Source> sources;
    for (int offset : {quarter, quarter + 1, 2 * quarter, 2 * quarter + 2, 3 * quarter + 1})
      sources.push_back(Source{cells.data() + offset, nullptr, nullptr, 0});
    const Plane plane{reinterpret_cast<char*>(cells.data()), &lo, &hi, 0, 1, 0, 0};
    for (int i = 0; i < repeats; i++) simd_named(simd).wide.add_rows(plane, sources.data(), 5, 0, p, false);
    return hi;
  });
}
