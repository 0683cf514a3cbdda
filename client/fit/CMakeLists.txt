find_package(OpenSSL REQUIRED)
pkg_check_modules(cminpack REQUIRED IMPORTED_TARGET cminpack)

add_library(
  epidis_fit STATIC
  amount.cpp
  bands.cpp
  column.cpp
  csv.cpp
  data_file.cpp
  dataset.cpp
  descent.cpp
  experiment.cpp
  intervals.cpp
  layout.cpp
  linear_model.cpp
  observable.cpp
  panels.cpp
  parameter.cpp
  plot.cpp
  report.cpp
  search.cpp
  statistics.cpp
  table.cpp
  trials.cpp
  weights.cpp)
target_link_libraries(epidis_fit PUBLIC epidis_common PRIVATE PkgConfig::cminpack)

add_library(epidis_fit_commands STATIC bands_command.cpp fit_command.cpp fit_results.cpp job_archive.cpp job_runner.cpp
                                       session.cpp)
target_link_libraries(epidis_fit_commands PUBLIC epidis_client PRIVATE epidis_fit nlohmann_json::nlohmann_json
                                                                       OpenSSL::Crypto)
# These wait for jobs, so optimising them would only slow the build.
target_compile_options(epidis_fit_commands PRIVATE -O0)
