epidis_add_tests(
  service_tests
  SOURCES access_test.cpp monitoring_test.cpp sharing_test.cpp sweeps_test.cpp
          commands_test.cpp harness.cpp main_example_test.cpp parts_test.cpp public_api_test.cpp ranks_test.cpp
          recovery_test.cpp run_test.cpp worker_api_test.cpp
  LIBRARIES epidis_client epidis_store nlohmann_json::nlohmann_json)
add_dependencies(service_tests epidis epidis-server epidis-worker)
# These tests wait for other processes, so optimising them would only slow the build.
target_compile_options(service_tests PRIVATE -O0)
