// The Python bindings. Everything slow runs without the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "base_extension.h"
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

template <class T> std::vector<T> to_vector(const Array<const T>& array) {
  return {array.data(), array.data() + array.size()};
}

Snapshot size_of_snapshot(const Walker& walker, bool whole) {
  Snapshot grid{};
  walker.take_snapshot(grid, whole);
  return grid;
}

const Simd& simd_named(const std::string& name) {
  for (const Simd* const* simd = supported_simd(); *simd; simd++)
    if (name == (*simd)->name) return **simd;
  throw std::invalid_argument("this CPU cannot run " + name);
}

}  // namespace

NB_MODULE(_native, module) {
  nb::set_leak_warnings(false);  // a traceback may hold a walker until the process ends

  module.def("simd_variants", [] {
    std::vector<std::string> names;
    for (const Simd* const* simd = supported_simd(); *simd; simd++) names.emplace_back((*simd)->name);
    return names;
  });

  module.def("plane_shape", [](Array<const int> packed, u32 modulus) {
    const Layout layout(*reinterpret_cast<const Plan*>(packed.data()), modulus, 1);
    const size_t plane = layout.plane_bytes(true), chunk = chunk_bytes(plane), planes = chunk / plane;
    return std::make_tuple(layout.cells(), chunk + planes * 2 * sizeof(Plane), planes, layout.most_cells);
  });
  module.def("slab_sizes", [](Array<const int> packed) {
    nb::gil_scoped_release released;
    return slab_sizes(*reinterpret_cast<const Plan*>(packed.data()));
  });

  nb::class_<Walker>(module, "Walker")
      .def("__init__",
           [](Walker* self, Array<const int> packed, const std::vector<u32>& moduli, const std::string& simd,
              Array<const u32> weights, bool mirrored) {
             new (self) Walker(to_vector(packed), moduli, simd_named(simd), to_vector(weights), mirrored);
           })
      .def("change_moduli", [](Walker& self, const std::vector<u32>& moduli,
                               Array<const u32> weights) { self.change_moduli(moduli, to_vector(weights)); })
      .def("advance", &Walker::advance, WithoutGil())
      .def("cancel", &Walker::cancel)
      .def("pause", &Walker::pause)
      .def_prop_ro("length", &Walker::length)
      .def("totals", [](const Walker& self) { return to_array(self.totals); })
      .def("tallies", [](const Walker& self) { return to_array(self.tallies); })
      .def("work",
           [](const Walker& self) {
             return std::make_tuple(self.work.planes, self.work.rows, self.work.cells, self.planes_made());
           })
      .def("snapshot",
           [](const Walker& self) {
             Snapshot grid = size_of_snapshot(self, true);
             std::vector<int> rows(grid.row_ints);
             std::vector<u32> values(grid.value_count);
             grid.rows = rows.data(), grid.values = values.data();
             self.take_snapshot(grid, true);
             return std::make_pair(to_array(std::move(rows)), to_array(std::move(values)));
           })
      .def("held_size",
           [](const Walker& self) {
             const Snapshot grid = size_of_snapshot(self, false);
             return std::make_pair(grid.row_ints, grid.value_count);
           })
      .def("copy_held",
           [](const Walker& self, Array<int> rows, Array<u32> values) {
             nb::gil_scoped_release released;
             Snapshot grid = size_of_snapshot(self, false);
             if (grid.row_ints != rows.size() || grid.value_count != values.size())
               throw std::invalid_argument("the arrays do not fit the grid");
             grid.rows = rows.data(), grid.values = values.data();
             self.take_snapshot(grid, false);
           })
      .def("restore", [](Walker& self, Array<const u32> totals, Array<const int> rows, Array<const u32> values,
                         Array<const u32> tallies) {
        nb::gil_scoped_release released;
        if (tallies.size() != self.tallies.size()) throw std::invalid_argument("the tallies do not fit the plan");
        std::copy_n(tallies.data(), tallies.size(), self.tallies.begin());
        self.restore(
            int(totals.size() / (self.totals.size() / size_t(self.plan.terms))) - 1,
            Snapshot{const_cast<int*>(rows.data()), const_cast<u32*>(values.data()), rows.size(), values.size()});
        std::copy_n(totals.data(), totals.size(), self.totals.begin());
      });

  nb::class_<BaseExtension>(module, "BaseExtension")
      .def("__init__", [](BaseExtension* self, const std::vector<u32>& base, const std::vector<u32>& further,
                          const std::string& simd) { new (self) BaseExtension(base, further, simd_named(simd)); })
      .def("extend", [](const BaseExtension& self, const std::vector<std::pair<Array<u32>, size_t>>& places, int width,
                        size_t first, size_t last) {
        std::vector<u32*> starts;
        for (const auto& [array, lane] : places)
          if (array.size() >= last * size_t(width) && lane < size_t(width)) starts.push_back(array.data() + lane);
        if (width > MAX_MODULI || starts.size() != self.base.size() + self.further.size())
          throw std::invalid_argument("the arrays do not fit the primes");
        nb::gil_scoped_release released;
        self.extend(starts.data(), starts.data() + self.base.size(), width, i64(first), i64(last));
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
    const Moduli moduli = moduli_of({p});
    const Sweep sweep{reinterpret_cast<char*>(cells.data()), &lo, &hi, 0, 1, 0, false, moduli, nullptr};
    for (int i = 0; i < repeats; i++) simd_named(simd).wide.add_rows(sweep, sources.data(), 5);
    return hi;
  });
}
