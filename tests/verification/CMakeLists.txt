pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)

find_package(fmt REQUIRED)

epidis_add_tests(verification_tests
  SOURCES analysis_test.cpp checkpoint_test.cpp facet_growth_test.cpp facet_stress_test.cpp film_test.cpp
          finite_element_test.cpp force_test.cpp growth_test.cpp integrator_test.cpp kernel_test.cpp
          mobility_test.cpp neighbours_test.cpp periodic_sum_test.cpp reaction_test.cpp recipe_test.cpp
          network_field_test.cpp spectral_test.cpp stepping_test.cpp stress_test.cpp support.cpp threads_test.cpp
          topology_test.cpp vacancy_test.cpp
  LIBRARIES epidis_analysis epidis_checkpoint epidis_job epidis_stepping epidis_simulation fmt::fmt PkgConfig::Highway)
