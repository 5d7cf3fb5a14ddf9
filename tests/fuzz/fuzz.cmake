# The libFuzzer programs, built on request: telm-fuzz for the readers, and telm-fuzz-problem for problem files.
function(telm_add_fuzzer name)
  add_executable(${name} EXCLUDE_FROM_ALL ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name} PRIVATE telm_strict -fsanitize=fuzzer)
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
endfunction()

telm_add_fuzzer(telm-fuzz ${CMAKE_CURRENT_LIST_DIR}/readers_fuzzer.cpp)

if(TARGET telm_problem)
  # The reader is compiled again, since libFuzzer must see its branches. It runs no analysis.
  file(GLOB reader CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/apps/problem/file/*.cpp)
  list(FILTER reader EXCLUDE REGEX "/response\\.cpp$")
  telm_add_fuzzer(telm-fuzz-problem ${CMAKE_CURRENT_LIST_DIR}/problem_file.cpp
                  ${PROJECT_SOURCE_DIR}/apps/problem/text.cpp ${reader})
  target_include_directories(telm-fuzz-problem PRIVATE ${PROJECT_SOURCE_DIR}/apps)
  find_package(nlohmann_json REQUIRED)
  target_link_libraries(telm-fuzz-problem PRIVATE nlohmann_json::nlohmann_json)
  target_compile_definitions(telm-fuzz-problem PRIVATE TELM_SEPARATE_COMPILATION)
  set_target_properties(telm-fuzz-problem PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()
