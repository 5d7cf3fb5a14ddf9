# Nearly all code in one unit, for clang-tidy, which takes a minute over Eigen and the library in each unit that it
# reads. scripts/lint finds the units in tidy_units.txt. They are never compiled.
function(telm_tidy_unit name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "INCLUDED;IN_NAMESPACES")
  list(TRANSFORM arg_INCLUDED REPLACE ".+" "#include \"\\0\"  // NOLINT(bugprone-suspicious-include)\n")
  string(JOIN "" unit ${arg_INCLUDED})
  foreach(source IN LISTS arg_IN_NAMESPACES)
    cmake_path(GET source STEM stem)
    telm_append_in_namespace(unit program_${stem} ${source})
  endforeach()
  telm_write(${PROJECT_BINARY_DIR}/${name}.cpp "${unit}")
endfunction()

# The headers come last first, which is the opposite of their order in tests/headers.cmake.
file(GLOB_RECURSE headers include/*.hpp)
list(REVERSE headers)
file(GLOB_RECURSE tests tests/*_test.cpp tests/readers_fuzzer.cpp)
file(GLOB support tests/support/*.cpp)
list(FILTER tests EXCLUDE REGEX "/mpi[^/]*$")
list(FILTER support EXCLUDE REGEX "/main\\.cpp$")
file(GLOB_RECURSE apps apps/*.cpp)

if(NOT TELM_BUILD_PYTHON)
  list(FILTER apps EXCLUDE REGEX "/apps/python/")
endif()
file(GLOB programs tests/*/mpi*_test.cpp tests/packaging/consumer/*.cpp examples/*.cpp benchmarks/*_benchmark.cpp
     benchmarks/peers/*.cpp)
file(GLOB pages README.md docs/*.md)
telm_extract_blocks(documented cpp cpp ${pages})
telm_tidy_unit(all_code INCLUDED ${headers} ${apps} ${support} ${tests} IN_NAMESPACES ${programs} ${documented})

# Each of these defines an entry point that the large unit has too.
file(GLOB apart benchmarks/support/*.cpp tests/fuzz/formula_fuzzer.cpp)
set(units ${PROJECT_BINARY_DIR}/all_code.cpp ${apart})
string(JOIN "\n" lines ${units})
file(WRITE ${PROJECT_BINARY_DIR}/tidy_units.txt "${lines}\n")

find_package(Catch2 REQUIRED)

find_package(nlohmann_json REQUIRED)
find_package(MPI REQUIRED COMPONENTS CXX)
add_library(telm_tidy OBJECT EXCLUDE_FROM_ALL ${units})
target_include_directories(telm_tidy PRIVATE tests benchmarks examples)
# As most users compile it, with every definition inline.
target_compile_options(telm_tidy PRIVATE -UTELM_SEPARATE_COMPILATION)
target_link_libraries(telm_tidy PRIVATE telm_problem Catch2::Catch2 MPI::MPI_CXX
                                        $<TARGET_NAME_IF_EXISTS:nanobind-static>)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_compile_definitions(telm_tidy PRIVATE TELM_CATCH2_V3)
endif()
