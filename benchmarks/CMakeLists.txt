find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_benchmark.cpp)
if(NOT TARGET telm_problem)
  list(FILTER sources EXCLUDE REGEX "/analyze[^/]*$")
endif()
if(TELM_UNITY)
  set(unit "")
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    telm_append_in_namespace(unit suites_of_${name} ${source})
  endforeach()
  set(sources ${CMAKE_CURRENT_BINARY_DIR}/benchmarks.cpp)
  telm_write(${sources} "${unit}")
endif()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_executable(telm-benchmarks ${sources} ${support})
target_include_directories(telm-benchmarks PRIVATE .)
target_link_libraries(telm-benchmarks PRIVATE telm_own telm_cases benchmark::benchmark
                                              $<TARGET_NAME_IF_EXISTS:telm_problem>)

add_subdirectory(peers)
