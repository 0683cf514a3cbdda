add_library(
  epidis_client STATIC
  api/job_client.cpp
  cli/check.cpp
  cli/checked_job.cpp
  cli/format.cpp
  cli/job_commands.cpp
  cli/progress.cpp
  cli/results.cpp
  cli/run.cpp
  cli/serve.cpp
  cli/status.cpp
  local/data_folder.cpp
  local/local_service.cpp
  local/postgres.cpp
  local/process.cpp
  local/supervisor.cpp)
target_link_libraries(epidis_client PUBLIC epidis_common PRIVATE nlohmann_json::nlohmann_json)

add_executable(epidis cli/main.cpp)
target_link_libraries(epidis PRIVATE epidis_client CLI11::CLI11)
