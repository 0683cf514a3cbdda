pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)

add_library(epidis_elasticity STATIC
  angular_fit.cpp angular_integrals.cpp far_field.cpp far_images.cpp field_table.cpp line_content.cpp
  line_energy.cpp medium.cpp near_field.cpp periodic_sum.cpp reference_kernel.cpp simd_kernel.cpp source_tree.cpp)
target_link_libraries(epidis_elasticity PUBLIC epidis_crystal epidis_parallel PRIVATE PkgConfig::Highway)
set_source_files_properties(simd_kernel.cpp PROPERTIES COMPILE_OPTIONS "-O3;-ffp-contract=fast")
