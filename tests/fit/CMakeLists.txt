epidis_add_tests(epidis_fit_tests SOURCES input_test.cpp search_test.cpp LIBRARIES epidis_fit)
target_compile_options(epidis_fit_tests PRIVATE -O0)

add_python_test(Fit.CommandsRunOnTheService commands_test)
