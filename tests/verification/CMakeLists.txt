pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)

epidis_add_tests(verification_tests
  SOURCES force_test.cpp growth_test.cpp kernel_test.cpp mobility_test.cpp periodic_sum_test.cpp stress_test.cpp
          support.cpp topology_test.cpp
  LIBRARIES epidis_integration epidis_job epidis_simulation PkgConfig::Highway)
