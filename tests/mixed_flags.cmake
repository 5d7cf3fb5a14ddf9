# Two source files link if their flags agree, and fail with the flag's name if not.
# Needs COMPILER, INCLUDES and FLAGS, which are pairs of a compiler flag and its name in the linker's message.
list(TRANSFORM INCLUDES PREPEND -I)
file(WRITE main.cpp "#include <telm/core/types.hpp>\nint main() {}\n")
file(WRITE other.cpp "#include <telm/core/types.hpp>\n")
execute_process(COMMAND ${COMPILER} -std=c++20 ${INCLUDES} -c main.cpp COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${COMPILER} -std=c++20 ${INCLUDES} main.o other.cpp COMMAND_ERROR_IS_FATAL ANY)
while(FLAGS)
  list(POP_FRONT FLAGS flag name)
  execute_process(COMMAND ${COMPILER} -std=c++20 ${INCLUDES} ${flag} main.o other.cpp RESULT_VARIABLE failed
                  ERROR_VARIABLE message)
  if(NOT failed OR NOT message MATCHES "telm_sources_differ_in_${name}")
    message(FATAL_ERROR "${flag} in one of two files was not refused by name:\n${message}")
  endif()
endwhile()
