cmake_minimum_required(VERSION 3.20)
project(mws_python_vendor NONE)

find_package(ament_cmake_core REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

get_filename_component(here "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
get_filename_component(requirements "${here}/../../../requirements" ABSOLUTE)
if(NOT EXISTS "${requirements}/base.txt")
  message(FATAL_ERROR "${requirements}/base.txt is missing. Put the whole mws repository in the workspace.")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${requirements}/base.in" "${requirements}/base.txt")

execute_process(
  COMMAND "${Python3_EXECUTABLE}" -E "${here}/unmet.py" "${requirements}/base.in"
  OUTPUT_VARIABLE unmet OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
if(unmet)
  message(STATUS "${Python3_EXECUTABLE} lacks ${unmet}: installing the pinned libraries into the workspace")
  set(libraries "${CMAKE_CURRENT_BINARY_DIR}/python")
  add_custom_command(
    OUTPUT installed.stamp
    COMMAND "${CMAKE_COMMAND}" -E rm -rf "${libraries}"
    COMMAND "${Python3_EXECUTABLE}" -m pip install --no-deps --target "${libraries}"
      -r "${requirements}/base.txt"
    COMMAND "${CMAKE_COMMAND}" -E touch installed.stamp
    DEPENDS "${requirements}/base.txt"
    VERBATIM)
  add_custom_target(libraries ALL DEPENDS installed.stamp)
  # Old versions go first, or their leftovers would mix with the new.
  install(CODE "file(REMOVE_RECURSE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/opt/${PROJECT_NAME}\")")
  install(CODE "file(COPY \"${libraries}/\" DESTINATION \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/opt/${PROJECT_NAME}\")")
  ament_environment_hooks(libraries.dsv.in)
endif()

ament_package()
