find_package(GTest REQUIRED)
include(GoogleTest)

# epidis_add_tests(NAME SOURCES ... LIBRARIES ...) builds one GoogleTest program and registers its tests.
function(epidis_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name} PRIVATE EPIDIS_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                             EPIDIS_BIN_DIR="${PROJECT_BINARY_DIR}/bin")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
endfunction()

add_subdirectory(unit)
add_subdirectory(shape)
add_subdirectory(verification)
add_subdirectory(tetrahedra)
add_subdirectory(service)
add_subdirectory(results)
add_subdirectory(durability)
add_subdirectory(benchmarks)
add_subdirectory(load)
add_subdirectory(fit)
