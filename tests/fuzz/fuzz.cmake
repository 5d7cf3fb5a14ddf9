# The libFuzzer programs, built on request: telm-fuzz for the readers, telm-fuzz-formula for formulas, and
# telm-fuzz-problem for problem files.
function(telm_add_fuzzer name)
  add_executable(${name} EXCLUDE_FROM_ALL ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name} PRIVATE telm_strict -fsanitize=fuzzer)
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
endfunction()

telm_add_fuzzer(telm-fuzz ${CMAKE_CURRENT_LIST_DIR}/readers_fuzzer.cpp)
telm_add_fuzzer(telm-fuzz-formula ${CMAKE_CURRENT_LIST_DIR}/formula_fuzzer.cpp)

# libFuzzer must see the branches of the reader. Counting them slows every test of the app, so it is an option.
option(TELM_FUZZ_PROBLEMS "Instrument telm_problem for libFuzzer, and define the target telm-fuzz-problem" OFF)
if(TELM_FUZZ_PROBLEMS AND TARGET telm_problem)
  foreach(unit model text)
    target_compile_options(telm_problem_${unit} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  telm_add_fuzzer(telm-fuzz-problem ${CMAKE_CURRENT_LIST_DIR}/problem_file.cpp)
  target_link_libraries(telm-fuzz-problem PRIVATE telm_problem)
endif()
