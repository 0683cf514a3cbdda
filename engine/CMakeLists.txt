find_package(Eigen3 REQUIRED NO_MODULE)

add_library(epidis_core INTERFACE)
target_link_libraries(epidis_core INTERFACE Eigen3::Eigen)
# The engine places its own threads.
target_compile_definitions(epidis_core INTERFACE EIGEN_DONT_PARALLELIZE)

# These describe and check a job. They build without PETSc, so the client and the server can link them.
add_subdirectory(crystal)
add_subdirectory(materials)
add_subdirectory(shape)
add_subdirectory(sample)
add_subdirectory(job)

find_package(OpenMP REQUIRED COMPONENTS CXX)
add_subdirectory(core)
add_subdirectory(elasticity)
add_subdirectory(network)
add_subdirectory(fields)
add_subdirectory(forces)
add_subdirectory(mobility)
add_subdirectory(topology)
add_subdirectory(analysis)
add_subdirectory(checkpoint)
add_subdirectory(stepping)

pkg_check_modules(OpenBLAS REQUIRED IMPORTED_TARGET openblas)
add_library(epidis_simulation STATIC simulation.cpp)
target_link_libraries(epidis_simulation PUBLIC epidis_sample PRIVATE epidis_stepping PkgConfig::OpenBLAS)

add_library(epidis_rank_team STATIC rank_team.cpp)
target_link_libraries(epidis_rank_team PRIVATE epidis_tetra PkgConfig::OpenBLAS)
