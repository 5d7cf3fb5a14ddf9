# All headers link from two translation units, which include them in opposite orders. That each compiles alone
# is checked by scripts/check-headers.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/include/*.hpp)
if(NOT MPI_CXX_FOUND)
  list(FILTER headers EXCLUDE REGEX "/mpi[^/]*$")
endif()
list(TRANSFORM headers REPLACE ".+" "#include <\\0>\n")
string(JOIN "" forward ${headers})
list(REVERSE headers)
string(JOIN "" backward ${headers})

set(stem ${CMAKE_CURRENT_BINARY_DIR}/headers)
telm_write(${stem}_forward.cpp "${forward}int main() { return telm::version == \"${PROJECT_VERSION}\" ? 0 : 1; }\n")
telm_write(${stem}_backward.cpp "${backward}")
add_executable(telm-headers ${stem}_forward.cpp ${stem}_backward.cpp)
target_compile_options(telm-headers PRIVATE ${TELM_CHECK_FLAGS})
target_link_libraries(telm-headers PRIVATE telm_strict $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>)
add_test(NAME headers/link COMMAND telm-headers)

if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  telm_add_run(headers/mixed_flags ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER}
               "-DINCLUDES=$<TARGET_PROPERTY:telm_cases,INCLUDE_DIRECTORIES>"
               "-DFLAGS=-mavx$<SEMICOLON>march_avx$<$<BOOL:${telm_openmp}>:$<SEMICOLON>-fopenmp$<SEMICOLON>openmp>"
               -P ${CMAKE_CURRENT_SOURCE_DIR}/mixed_flags.cmake)
endif()
