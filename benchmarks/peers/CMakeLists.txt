# Our side of the races, for Python to load. Only scripts/race builds it. A module needs position-independent code,
# so it compiles the reference problems itself.
if(NOT TARGET telm_problem)
  return()
endif()
add_library(telm_peers MODULE EXCLUDE_FROM_ALL bridge.cpp problem_bridge.cpp
                                               ${PROJECT_SOURCE_DIR}/tests/support/cases.cpp)
target_include_directories(telm_peers PRIVATE ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/benchmarks)
target_link_libraries(telm_peers PRIVATE telm_problem)
set_target_properties(telm_peers PROPERTIES PREFIX "" SUFFIX .so LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                            VISIBILITY_INLINES_HIDDEN ON)
