add_executable(epidis-load bench.cpp main.cpp throughput.cpp)
target_link_libraries(epidis-load PRIVATE epidis_client epidis_store)
add_dependencies(epidis-load epidis-server epidis-worker)

# Shows that every part runs. Its figures are not judged.
add_test(NAME Load.ShortFormRuns COMMAND epidis-load --short)
set_tests_properties(Load.ShortFormRuns PROPERTIES TIMEOUT 900)
