epidis_add_tests(epidis_sample_tests SOURCES crystal_test.cpp materials_test.cpp sample_test.cpp
                                     LIBRARIES epidis_sample)
epidis_add_tests(epidis_job_tests SOURCES cost_test.cpp job_errors_test.cpp job_test.cpp recipe_test.cpp
                                  LIBRARIES epidis_job)

# Only the parsers are compiled again with sanitizers. The rest comes from the ordinary libraries.
set(parsers crystal/miller.cpp crystal/notation.cpp crystal/unicode.cpp job/strict_toml.cpp job/text.cpp
            materials/elements.cpp materials/formula.cpp materials/number.cpp materials/quantity.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/engine/)
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_executable(parser_fuzz parser_fuzz.cpp ${parsers} ${PROJECT_SOURCE_DIR}/client/export/paradis_reader.cpp)
target_compile_options(parser_fuzz PRIVATE -O0 -g1 ${sanitizers})
target_compile_definitions(parser_fuzz PRIVATE _GLIBCXX_ASSERTIONS)
target_link_options(parser_fuzz PRIVATE ${sanitizers})
target_link_libraries(parser_fuzz PRIVATE epidis_materials fmt::fmt PkgConfig::utf8proc)
set_target_properties(parser_fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_test(NAME Fuzz.ParsersRefuseOrMakeSense COMMAND parser_fuzz)
set_tests_properties(Fuzz.ParsersRefuseOrMakeSense PROPERTIES TIMEOUT 300)

add_test(NAME Docs.ReferencePagesMatchTheSchema
         COMMAND reference_pages check $<TARGET_FILE_DIR:reference_pages>/descriptors.pb
                 ${PROJECT_SOURCE_DIR}/docs/reference)
