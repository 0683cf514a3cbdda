find_package(fmt REQUIRED)

add_library(epidis_sample STATIC cost.cpp etching.cpp grading.cpp matching.cpp on_shape.cpp placement.cpp stack.cpp
                                 threading.cpp)
target_link_libraries(epidis_sample PUBLIC epidis_materials epidis_shape PRIVATE fmt::fmt)
