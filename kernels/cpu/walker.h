// Counts the walks of one plan modulo one number. walker.cpp orders the work, fill.cpp makes one plane,
// zones.cpp clears its holes and counts its ends, mirror.cpp copies rows by symmetry, and snapshot.cpp takes grids out
// and in.
#pragma once
#include <atomic>
#include <vector>

#include "brigade.h"
#include "planes.h"
#include "tally_sheet.h"

// The live cells after some steps: for each row its first point and its length, then all values in that order.
struct Snapshot {
  int* rows;
  u32* values;
  size_t row_ints, value_count;
};

struct Work {
  i64 planes = 0, rows = 0, cells = 0;
};

// Steps whose sum is made once, and read through several offsets (dy, dz): see gpuwalks/counting/planning/bundles.py.
struct Bundle {
  int step_count, offset_count;
  const int *steps, *offsets;
};

Moduli moduli_of(const std::vector<u32>& given);

class Walker {
 public:
  // `packed` is a Plan of at least three axes. Modulus 0 follows the bounds alone, to measure work. `weights`
  // has a residue for each of the plan's weighted steps. `mirrored` is for a symmetric plan: see mirror.cpp.
  // Two moduli must be wide, and the plan without weights and rules. Their residues lie side by side in all arrays.
  Walker(std::vector<int> packed, const std::vector<u32>& moduli, const Simd& simd, const std::vector<u32>& weights,
         bool mirrored);

  void advance(int length, int threads, int depth);  // `depth` steps share a pass over memory
  void cancel() { cancelled = true; }                // from any thread; the walker is of no use afterwards
  void pause() { paused = true; }                    // likewise, but within a block, and its grid stays whole
  int length() const { return reached; }
  // Fills the arrays unless they are null, and sets their sizes. A mirrored grid is `whole` with all its images.
  void take_snapshot(Snapshot& grid, bool whole) const;
  void change_moduli(const std::vector<u32>& others, const std::vector<u32>& weights);  // before `restore`
  void restore(int length, const Snapshot& grid);
  i64 planes_made() const { return pool.made(); }

  const std::vector<int> packed;
  const Plan& plan;
  std::vector<u32> totals;   // by tick
  std::vector<u32> tallies;  // by term, in their place, if the plan has a tally
  Work work;

 private:
  struct Level;
  struct Sum;
  struct Worker;
  struct Row {
    const Plane* plane;
    int j;
  };

  void start();
  void open_plane(Plane& plane, const int* point, int row) const;
  bool take_steps(std::vector<Worker>& workers, int steps, int depth, const std::atomic<bool>& halted);
  void run(Worker& worker, std::vector<Level>& levels, Brigade& brigade, size_t thread, int depth);
  bool try_slab(Worker& worker, Level& before, Level& level);

  void fill_plane(Worker& worker, Level& before, Level& level, i64 entry);
  void fill_plane(Worker& worker, Level& before, Level& level, i64 entry, int outer);
  void add_plane(Worker& worker, Level& before, Level& level, i64 entry, int outer, const int* point, const int* room);
  void add_source(Sum& sum, const Plane& plane, int from_y, int from_z, const Factor* factor = nullptr) const;
  bool bound(Plane& draft, const Sum& sum, const Level& level, int floor, int ceiling) const;
  Plane* take_last_read(Level& before, const int* point, int outer) const;
  void add_up(Worker& worker, Plane& plane, const Sum& sum, const Level& level, bool in_place, u64* totals) const;
  void clear_stale(Plane& plane, const Source& stale, int first, int last, Line wall, bool below_wall) const;
  void move_row(Plane& plane, int from, int to) const;
  Line line(const Plane& plane, i64 height, int slope) const;
  void trim_rows(Plane& plane, const Span& span, const int* room) const;

  Row mirror_image(const std::vector<Plane*>& table, i64 entry, int at_x, int at_y) const;
  int lowest_needed(int at_x) const;
  void mirror_rows(Worker& worker, Level& level, i64 entry, const int* point);

  u64 clear_holes(Plane& plane, const int* point) const;
  u32 count_ends(const Plane& plane, int n, const int* point, int m, TallySheet& sheet) const;
  TallySheet new_sheet() const;
  void tally_row(const Plane& plane, Stretch cells, i64 length, TallySheet& sheet) const;
  Stretch addresses(const Plane& plane, int row, Stretch stretch) const;

  int address_below(const Plane& plane, int row, i64 height) const;  // of the highest cell that is not above it
  i64 height_at(const Plane& plane, int row, int address) const;
  u32 value(const Plane& plane, int address, int m) const;  // for the m-th modulus

  Moduli moduli;
  u32 modulus;  // the first
  const bool mirrored;
  const int outer;
  const Axis &y, &z;
  const int shear;
  const Layout layout;
  const Loops& loops;
  std::vector<Bundle> bundles;
  Bundle unbundled;
  const int* const weighted_steps;
  const int* last_step = nullptr;  // in the order of the table: through it, a plane is read for the last time
  std::vector<Factor> factors;
  Multiplier multiplier;
  PlanePool pool;
  std::vector<Plane*> grid;
  std::atomic<int> reached{0};
  std::atomic<bool> paused{false}, cancelled{false};
};
