cmake_minimum_required(VERSION 3.18)
project(gpuwalks LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

nanobind_add_module(_native NOMINSIZE
  cpu/module.cpp cpu/walker.cpp cpu/fill.cpp cpu/zones.cpp cpu/mirror.cpp cpu/snapshot.cpp cpu/planes.cpp
  cpu/base_extension.cpp cpu/order_basis.cpp cpu/simd.cpp cpu/simd_portable.cpp)
target_link_libraries(_native PRIVATE Threads::Threads)

# Only these two files get instruction-set flags, so the wheel runs on any CPU of its architecture.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  target_sources(_native PRIVATE cpu/simd_avx2.cpp cpu/simd_avx512.cpp)
  target_compile_definitions(_native PRIVATE GPUWALKS_X86)
  set_source_files_properties(cpu/simd_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2")
  set_source_files_properties(cpu/simd_avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512bw")
endif()

install(TARGETS _native LIBRARY DESTINATION gpuwalks)
install(FILES modular.h lattice.h rules.h packed.cu dense.h list_chunks.cu add_chunks.cu mirror_rows.cu widen_cells.cu
        DESTINATION gpuwalks/kernels)
