add_library(tetrahedra_samples STATIC launch.cpp samples.cpp)
target_link_libraries(tetrahedra_samples PUBLIC epidis_tetra)
set_source_files_properties(launch.cpp PROPERTIES COMPILE_DEFINITIONS EPIDIS_BIN_DIR="${PROJECT_BINARY_DIR}/bin")

add_executable(epidis-tetrahedra benchmark.cpp)
target_link_libraries(epidis-tetrahedra PRIVATE tetrahedra_samples epidis_rank_team)

epidis_add_tests(tetrahedra_tests
  SOURCES elasticity_test.cpp meshing_test.cpp ranks_test.cpp ../verification/support.cpp
  LIBRARIES tetrahedra_samples epidis_job epidis_simulation)
add_dependencies(tetrahedra_tests epidis-tetrahedra)
