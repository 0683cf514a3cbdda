add_library(epidis_integration STATIC
  abm.cpp chain_system.cpp euler_step.cpp focus.cpp implicit.cpp judgement.cpp junction_equations.cpp
  node_equations.cpp node_state.cpp resolution.cpp stall_guard.cpp step_plan.cpp time_stepper.cpp)
target_link_libraries(epidis_integration PUBLIC epidis_forces epidis_mobility)
