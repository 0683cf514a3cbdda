find_library(GMSH_LIBRARY gmsh REQUIRED)

add_library(epidis_tetra STATIC
  box_search.cpp carving.cpp child_process.cpp coarse_level.cpp coarse_space.cpp equations.cpp faces.cpp films.cpp
  fine_level.cpp gmsh_box.cpp loads.cpp locator.cpp mesh.cpp meshing.cpp outline.cpp parts.cpp patches.cpp
  quadrature.cpp recovery.cpp sizing.cpp solution.cpp solver.cpp stiffness_operator.cpp subdivision.cpp welding.cpp)
target_link_libraries(epidis_tetra PUBLIC epidis_fields epidis_shape PRIVATE ${GMSH_LIBRARY} PkgConfig::PETSc MPI::MPI_C)
target_compile_definitions(epidis_tetra PRIVATE OMPI_SKIP_MPICXX)
target_compile_options(epidis_tetra PRIVATE -Wno-psabi)
set_source_files_properties(stiffness_operator.cpp PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast")
