if(NOT TARGET nlohmann_json::nlohmann_json)
  find_package(nlohmann_json QUIET)
endif()
find_package(CLI11 QUIET)
find_package(Threads REQUIRED)
if(NOT TARGET nlohmann_json::nlohmann_json OR (TELM_BUILD_ANALYZE AND NOT CLI11_FOUND))
  message(FATAL_ERROR "telm-analyze needs nlohmann-json and CLI11 (Debian, Ubuntu: nlohmann-json3-dev "
                      "libcli11-dev). For the library alone, configure with -DTELM_BUILD_ANALYZE=OFF.")
endif()

# telm_problem: a problem file in, a result and a report out. `compiled` brings the library and the flags.
function(telm_add_problem name compiled)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/apps/problem/*.cpp)
  telm_add_static_library(${name} ${sources})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/apps)
  target_link_libraries(${name} PUBLIC ${compiled} nlohmann_json::nlohmann_json Threads::Threads)
  # One unit for each folder, since every unit pays for parsing the library.
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

telm_add_problem(telm_problem telm_own)

if(TELM_BUILD_ANALYZE)
  file(GLOB sources CONFIGURE_DEPENDS analyze/*.cpp)
  add_executable(telm-analyze ${sources})
  target_link_libraries(telm-analyze PRIVATE telm_problem CLI11::CLI11)
  set_target_properties(telm-analyze PROPERTIES UNITY_BUILD ON)
endif()

if(TELM_BUILD_PYTHON)
  add_subdirectory(python)
endif()
