find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)

add_library(
  epidis_job STATIC
  build_layers.cpp
  build_problem.cpp
  build_relief.cpp
  build_sample.cpp
  check_fields.cpp
  constants_in_use.cpp
  data_warnings.cpp
  facet_keys.cpp
  job_error.cpp
  job_file.cpp
  mask_keys.cpp
  overrides.cpp
  range_warnings.cpp
  recipe.cpp
  resolve.cpp
  schema.cpp
  strict_toml.cpp
  suggestion.cpp
  syntax_error.cpp
  text.cpp
  toml_reader.cpp
  toml_values.cpp
  toml_writer.cpp)
target_link_libraries(epidis_job PUBLIC epidis_sample epidis_job_proto PRIVATE fmt::fmt tomlplusplus::tomlplusplus)
