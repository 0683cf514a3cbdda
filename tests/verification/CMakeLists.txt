pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)

epidis_add_tests(verification_tests
  SOURCES kernel_test.cpp stress_test.cpp support.cpp
  LIBRARIES epidis_job epidis_fields PkgConfig::Highway)
