epidis_add_tests(epidis_sample_tests SOURCES crystal_test.cpp materials_test.cpp sample_test.cpp
                                     LIBRARIES epidis_sample)
epidis_add_tests(epidis_job_tests SOURCES job_errors_test.cpp job_test.cpp recipe_test.cpp LIBRARIES epidis_job)
