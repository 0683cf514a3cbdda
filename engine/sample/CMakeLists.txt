find_package(fmt REQUIRED)

add_library(epidis_sample STATIC placement.cpp stack.cpp threading.cpp)
target_link_libraries(epidis_sample PUBLIC epidis_materials PRIVATE fmt::fmt)
