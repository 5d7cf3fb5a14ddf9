# Each folder holds a release's examples and the programs in its docs, which must compile as they stand. Never edit
# them. The precompiled header would hide a lost include, so includes_test.py looks for those.
file(GLOB programs CONFIGURE_DEPENDS */*.cpp)
if(NOT MPI_CXX_FOUND)
  list(FILTER programs EXCLUDE REGEX "/mpi[^/]*$")
endif()
add_library(telm-released OBJECT ${programs})
target_link_libraries(telm-released PRIVATE telm_own $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>)
target_compile_options(telm-released PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)
target_precompile_headers(telm-released PRIVATE <telm/telm.hpp>)

add_test(NAME released/includes COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/includes_test.py)
