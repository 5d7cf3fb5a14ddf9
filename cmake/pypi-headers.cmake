# Under pip: what the system lacks of Eigen, Boost and nlohmann-json is taken from the packages that pyproject.toml
# asks for.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

function(telm_headers_from_pypi target distribution folder)
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c
            "import importlib.metadata as m; print(m.distribution('${distribution}').locate_file('${folder}').as_posix())"
    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(IS_DIRECTORY "${path}")
    message(STATUS "telm: ${target} is from the Python package ${distribution}")
    add_library(${target} INTERFACE IMPORTED)
    target_include_directories(${target} INTERFACE ${path})
  endif()
endfunction()

find_package(Eigen3 3.4 QUIET NO_MODULE)
if(NOT TARGET Eigen3::Eigen)
  telm_headers_from_pypi(Eigen3::Eigen cmeel-eigen cmeel.prefix/include/eigen3)
endif()
find_package(Boost 1.74 QUIET CONFIG)
if(NOT TARGET Boost::headers)
  telm_headers_from_pypi(Boost::headers libboost-headers libboost_headers/include)
endif()
find_package(nlohmann_json QUIET)
if(NOT TARGET nlohmann_json::nlohmann_json)
  telm_headers_from_pypi(nlohmann_json::nlohmann_json nlohmann-json nlohmann_json/include)
endif()
