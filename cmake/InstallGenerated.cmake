# Runs at install time. The manual pages and the completion come from the programs, so they cannot drift from them.
execute_process(COMMAND mktemp --directory OUTPUT_VARIABLE drafts OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)
list(GET programs 0 epidis)
execute_process(COMMAND ${python} -B ${source_folder}/client/reference/manual_pages.py ${drafts} ${programs}
                COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${epidis} completion bash OUTPUT_FILE ${drafts}/epidis COMMAND_ERROR_IS_FATAL ANY)

foreach(folder IN ITEMS program_folder unit_folder manual_folder completion_folder)
  cmake_path(ABSOLUTE_PATH ${folder} BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}/")
endforeach()
file(GLOB pages ${drafts}/*.1.gz)
file(INSTALL ${pages} DESTINATION ${manual_folder} TYPE FILE)
file(INSTALL ${drafts}/epidis DESTINATION ${completion_folder} TYPE FILE)

file(GLOB units RELATIVE ${source_folder}/deploy/systemd ${source_folder}/deploy/systemd/*)
foreach(unit IN LISTS units)
  file(READ ${source_folder}/deploy/systemd/${unit} text)
  string(REPLACE /usr/bin/epidis ${program_folder}/epidis text "${text}")
  file(WRITE ${drafts}/${unit} "${text}")
  file(INSTALL ${drafts}/${unit} DESTINATION ${unit_folder} TYPE FILE)
endforeach()
file(REMOVE_RECURSE ${drafts})
