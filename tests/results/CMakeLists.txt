add_executable(crowded_report crowded_report.cpp)
target_link_libraries(crowded_report PRIVATE epidis_export)
set_target_properties(crowded_report PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# Debian's modules belong to Debian's Python, which may not be the first on PATH.
function(add_python_test name module)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m unittest --verbose ${module}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT EPIDIS_BUILD_DIR=${PROJECT_BINARY_DIR})
endfunction()

add_python_test(Results.ReportWorksInChromium report_test)
add_python_test(Results.VtkReadsTheParaViewFiles paraview_test)
add_python_test(Results.ParadisNetworksGoInAndOut paradis_test)
add_python_test(Results.WebPageWorksInChromium web_test)
add_python_test(Results.WebServerKeepsTheRulesOfTheApi gateway_test)
add_python_test(Results.PythonPackageWorksFromItsWheel python_test)
add_python_test(Results.InstalledProgramsRunForAnOrdinaryUser install_test)
