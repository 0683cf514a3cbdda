add_library(epidis_shape_checks STATIC checks.cpp random_plans.cpp)
target_link_libraries(epidis_shape_checks PUBLIC epidis_shape fmt::fmt)
epidis_add_tests(epidis_shape_tests SOURCES growth_test.cpp mask_test.cpp query_test.cpp refusal_test.cpp
                                    LIBRARIES epidis_shape_checks)
target_compile_options(epidis_shape_tests PRIVATE -O0)

add_executable(shape_fuzz shape_fuzz.cpp)
target_link_libraries(shape_fuzz PRIVATE epidis_shape_checks)
set_target_properties(shape_fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
foreach(kind islands pits masks etches symmetric)
  add_test(NAME Shapes.RandomPlansKeepEveryRule/${kind} COMMAND shape_fuzz ${kind} 0 12)
endforeach()
