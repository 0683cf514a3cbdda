# What `cmake --install` puts in place, and the Debian package that `cpack` makes of it.
set(CMAKE_INSTALL_DOCDIR share/doc/epidis CACHE PATH "Where the manual and the examples go")
include(GNUInstallDirs)
set(EPIDIS_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package goes, under the prefix")
find_program(EPIDIS_PYTHON python3 HINTS /usr/bin REQUIRED)

install(TARGETS epidis epidis-server epidis-worker)
set(scripts ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/epidis-slurm ${PROJECT_SOURCE_DIR}/deploy/epidis-backup)
install(PROGRAMS ${scripts} TYPE BIN)
# These lie as in the checkout, so that the manual's links hold.
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
install(DIRECTORY client/python/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/client/python)
install(FILES deploy/server.toml DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy)
install(DIRECTORY deploy/prometheus DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy)
install(DIRECTORY proto/epidis proto/google DESTINATION ${CMAKE_INSTALL_DOCDIR}/proto)

install(DIRECTORY client/python/epidis DESTINATION ${EPIDIS_PYTHON_DIR} FILES_MATCHING PATTERN *.py PATTERN py.typed
        PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/client/reference/descriptors.pb DESTINATION ${EPIDIS_PYTHON_DIR}/epidis)
add_dependencies(epidis descriptors)

list(TRANSFORM scripts REPLACE "(.+)" "[[\\1]]")
list(JOIN scripts " " quoted_scripts)
install(
  CODE "set(python [[${EPIDIS_PYTHON}]])
        set(source_folder [[${PROJECT_SOURCE_DIR}]])
        set(programs [[$<TARGET_FILE:epidis>]] [[$<TARGET_FILE:epidis-server>]] [[$<TARGET_FILE:epidis-worker>]])
        list(APPEND programs ${quoted_scripts})
        set(program_folder [[${CMAKE_INSTALL_BINDIR}]])
        set(unit_folder lib/systemd/system)
        set(manual_folder [[${CMAKE_INSTALL_MANDIR}/man1]])
        set(completion_folder [[${CMAKE_INSTALL_DATADIR}/bash-completion/completions]])")
install(SCRIPT cmake/InstallGenerated.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME epidis)
set(CPACK_PACKAGE_CONTACT "The EpiDiS maintainers" CACHE STRING "The maintainer that the Debian package names")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "dislocation glide and climb in growing semiconductor films")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "From a wafer and a recipe, EpiDiS predicts the lines, their inclination, the
relaxation, the stress and the curvature. It holds the command line, the
server with its web page, the worker and the Python package.")
# So that the units name /usr, and not the folder in which the package is put together.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "postgresql, python3")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-grpcio, python3-numpy, python3-pandas, python3-protobuf, python3-tqdm")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, paraview, python3-matplotlib")
include(CPack)
