pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)

add_library(epidis_integration STATIC chain_system.cpp implicit.cpp line_step.cpp node_equations.cpp resolution.cpp)
target_link_libraries(epidis_integration PUBLIC epidis_forces epidis_mobility PRIVATE PkgConfig::LAPACKE)
