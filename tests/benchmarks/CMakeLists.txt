find_package(benchmark REQUIRED)

add_compile_definitions(EPIDIS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_executable(epidis-bench line_forces.cpp segment_stress.cpp)
target_link_libraries(epidis-bench PRIVATE epidis_forces epidis_job epidis_simulation benchmark::benchmark_main)

find_package(OpenMP REQUIRED COMPONENTS CXX)
add_executable(epidis-scaling scaling.cpp)
target_link_libraries(epidis-scaling PRIVATE epidis_job epidis_simulation OpenMP::OpenMP_CXX)

pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)
add_executable(epidis-kernel kernel_rate.cpp peak_rate.cpp)
target_link_libraries(epidis-kernel PRIVATE epidis_elasticity epidis_materials PkgConfig::Highway ${CMAKE_DL_LIBS})

add_executable(epidis-solvers image_solvers.cpp ../verification/support.cpp)
target_link_libraries(epidis-solvers PRIVATE epidis_fields epidis_job epidis_simulation)

add_executable(epidis-wafers wafers.cpp)
target_link_libraries(epidis-wafers PRIVATE epidis_job epidis_simulation CLI11::CLI11 OpenMP::OpenMP_CXX)
