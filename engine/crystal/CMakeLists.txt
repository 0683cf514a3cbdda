find_package(fmt REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET GLOBAL libutf8proc)

add_library(epidis_crystal STATIC lattice.cpp miller.cpp notation.cpp orientation.cpp slip.cpp stiffness.cpp
                                  unicode.cpp)
target_link_libraries(epidis_crystal PUBLIC epidis_core PRIVATE fmt::fmt PkgConfig::utf8proc)
