find_package(MPI REQUIRED COMPONENTS C)
pkg_check_modules(PETSc REQUIRED IMPORTED_TARGET petsc)

add_library(epidis_fields STATIC
  direct_field.cpp image_stress.cpp media.cpp probes.cpp virtual_lines.cpp
  fe/boundary.cpp fe/brick.cpp fe/grading.cpp fe/linear_system.cpp fe/octree.cpp fe/solver.cpp fe/space.cpp)
target_link_libraries(epidis_fields PUBLIC epidis_network PRIVATE PkgConfig::PETSc MPI::MPI_C)
target_compile_definitions(epidis_fields PRIVATE OMPI_SKIP_MPICXX)
