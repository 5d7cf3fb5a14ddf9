find_package(nlohmann_json QUIET)
find_package(CLI11 QUIET)
if(NOT nlohmann_json_FOUND OR NOT CLI11_FOUND)
  message(FATAL_ERROR "telm-analyze needs nlohmann-json and CLI11 (Debian, Ubuntu: nlohmann-json3-dev "
                      "libcli11-dev). For the library alone, configure with -DTELM_BUILD_ANALYZE=OFF.")
endif()

# telm_problem: a problem file in, a result and a report out.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS problem/*.cpp)
add_library(telm_problem STATIC ${sources})
target_include_directories(telm_problem PUBLIC .)
target_link_libraries(telm_problem PUBLIC telm_own nlohmann_json::nlohmann_json)
# One unit for each folder, since every unit pays for parsing the library.
set_target_properties(telm_problem PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

file(GLOB sources CONFIGURE_DEPENDS analyze/*.cpp)
add_executable(telm-analyze ${sources})
target_link_libraries(telm-analyze PRIVATE telm_problem CLI11::CLI11)
set_target_properties(telm-analyze PROPERTIES UNITY_BUILD ON)
