find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED GLOBAL)
find_package(fmt CONFIG REQUIRED GLOBAL)
find_package(nlohmann_json CONFIG REQUIRED GLOBAL)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(tomlplusplus REQUIRED)

add_subdirectory(common)
add_subdirectory(store)
add_subdirectory(web)
add_subdirectory(worker)

add_executable(
  epidis-server
  api/access.cpp
  api/account_service.cpp
  api/call.cpp
  api/job_service.cpp
  api/limits.cpp
  api/refusal.cpp
  api/requests.cpp
  api/submission.cpp
  api/sweep_service.cpp
  api/tokens.cpp
  api/uploads.cpp
  api/workbench_service.cpp
  api/worker_service.cpp
  config.cpp
  lease_monitor.cpp
  main.cpp
  metrics.cpp
  server.cpp
  sweeps/grid.cpp
  sweeps/table.cpp
  tls.cpp)
target_link_libraries(epidis-server PRIVATE epidis_store absl::status CLI11::CLI11 gRPC::grpc++_reflection
                                            OpenSSL::Crypto prometheus-cpp::pull tomlplusplus::tomlplusplus)
target_link_libraries(epidis-server PRIVATE epidis_examples epidis_web)
