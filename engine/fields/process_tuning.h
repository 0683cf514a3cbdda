#pragma once

#include <malloc.h>

extern "C" void openblas_set_num_threads(int count);

namespace epidis {

/// Any process that solves for fields calls this first.
inline void tune_process() {
  // OpenBLAS's own threads would fight the engine's for the cores.
  openblas_set_num_threads(1);
  // Each finite element solve needs the same large blocks again, and fresh pages from the system are slow.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
}

}  // namespace epidis
