cmake_minimum_required(VERSION 3.25)
# MPI, which PETSc brings in, needs C enabled.
project(EpiDiS VERSION 0.1.0 LANGUAGES C CXX)

include(cmake/Toolchain.cmake)

add_subdirectory(proto)
add_subdirectory(engine)
add_subdirectory(server)
add_subdirectory(client)
include(cmake/Install.cmake)

enable_testing()
add_subdirectory(tests)
