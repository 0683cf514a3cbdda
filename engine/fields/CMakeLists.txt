find_package(MPI REQUIRED COMPONENTS C)
pkg_check_modules(PETSc REQUIRED IMPORTED_TARGET petsc)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(OpenBLAS REQUIRED IMPORTED_TARGET openblas)

add_library(epidis_fields STATIC
  direct_field.cpp image_stress.cpp line_field.cpp media.cpp line_changes.cpp network_field.cpp node_stresses.cpp probes.cpp
  ranks.cpp sampling.cpp shared_sum.cpp storeyed_sum.cpp virtual_lines.cpp ways_out.cpp
  fe/boundary.cpp fe/brick.cpp fe/coarse_space.cpp fe/element.cpp fe/element_operator.cpp fe/grading.cpp
  fe/linear_system.cpp fe/multigrid.cpp fe/octree.cpp fe/petsc.cpp fe/solver.cpp fe/space.cpp fe/two_levels.cpp
  spectral/bands.cpp spectral/layered.cpp spectral/solver.cpp spectral/stroh.cpp spectral/tiles.cpp)
target_link_libraries(epidis_fields PUBLIC epidis_network
                      PRIVATE PkgConfig::LAPACKE PkgConfig::OpenBLAS PkgConfig::PETSc MPI::MPI_C)
target_compile_definitions(epidis_fields PRIVATE OMPI_SKIP_MPICXX)
# Functions that return a wide vector are always inlined, so the warning about their calling convention does not apply.
target_compile_options(epidis_fields PRIVATE -Wno-psabi)
set_source_files_properties(spectral/layered.cpp PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast")

add_subdirectory(tetra)

add_library(epidis_shape_stress STATIC foci.cpp shape_stress.cpp)
target_link_libraries(epidis_shape_stress PUBLIC epidis_tetra)
