add_library(epidis_shape_checks STATIC checks.cpp)
target_link_libraries(epidis_shape_checks PUBLIC epidis_shape fmt::fmt)
epidis_add_tests(epidis_shape_tests SOURCES growth_test.cpp mask_test.cpp query_test.cpp refusal_test.cpp
                                    LIBRARIES epidis_shape_checks)
target_compile_options(epidis_shape_tests PRIVATE -O0)
