# Each ```c++ block of the manual is compiled among the names of context.hpp: as the body of a function, or as it
# stands if it defines a struct.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
telm_extract_blocks(fragments "c\\+\\+" inc ${pages})
set(unit "#include \"context.hpp\"\nnamespace manual {\n")
foreach(fragment IN LISTS fragments)
  cmake_path(GET fragment STEM name)
  file(STRINGS ${fragment} defines_struct REGEX "^struct ")
  file(STRINGS ${fragment} uses_mpi REGEX "MPI_")
  if(defines_struct)
    string(APPEND unit "#include \"${fragment}\"\n")
  elseif(MPI_CXX_FOUND OR NOT uses_mpi)
    string(APPEND unit "inline void ${name}() {\n#include \"${fragment}\"\n}\n")
  endif()
endforeach()
telm_write(${CMAKE_CURRENT_BINARY_DIR}/fragments.cpp "${unit}}\n")

add_library(telm-manual OBJECT ${CMAKE_CURRENT_BINARY_DIR}/fragments.cpp)
target_include_directories(telm-manual PRIVATE .)
target_link_libraries(telm-manual PRIVATE telm_own $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>)
target_compile_definitions(telm-manual PRIVATE $<$<BOOL:${MPI_CXX_FOUND}>:WITH_MPI>)
# A fragment shows a value and drops it.
target_compile_options(telm-manual PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0 -w>)
