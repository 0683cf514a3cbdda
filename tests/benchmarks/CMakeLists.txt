find_package(benchmark REQUIRED)

add_executable(epidis-bench segment_stress.cpp)
target_link_libraries(epidis-bench PRIVATE epidis_elasticity epidis_materials benchmark::benchmark_main)
