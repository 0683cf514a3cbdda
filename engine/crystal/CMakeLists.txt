find_package(fmt REQUIRED)

add_library(epidis_crystal STATIC lattice.cpp miller.cpp notation.cpp orientation.cpp slip.cpp stiffness.cpp)
target_link_libraries(epidis_crystal PUBLIC epidis_core PRIVATE fmt::fmt)
