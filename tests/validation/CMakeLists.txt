# The checkout's Python package beside its schema, so that it can be imported from the build without being installed.
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/client/python/epidis/*.py)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/epidis)
foreach(file ${modules} ${PROJECT_BINARY_DIR}/client/reference/descriptors.pb)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${PROJECT_BINARY_DIR}/python/epidis/${name} SYMBOLIC)
endforeach()

add_test(NAME Validation.TinyStudiesRunAndRedraw COMMAND /usr/bin/python3 -B -m unittest --verbose validation_test
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(
  Validation.TinyStudiesRunAndRedraw
  PROPERTIES TIMEOUT 900 ENVIRONMENT
             "PYTHONPATH=${PROJECT_BINARY_DIR}/python;EPIDIS_PROGRAM=$<TARGET_FILE:epidis>;OMP_NUM_THREADS=1")
