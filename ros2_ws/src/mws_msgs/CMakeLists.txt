cmake_minimum_required(VERSION 3.20)
project(mws_msgs)

option(MWS_PYTHON_ONLY "Build only what rclpy needs: for the ROS wheels, which have no rclcpp" OFF)
set(MWS_GENERATOR_LAUNCHER "" CACHE FILEPATH "A Python script through which rosidl's generators are run")

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

if(MWS_PYTHON_ONLY)
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()

if(MWS_GENERATOR_LAUNCHER)
  foreach(part generator_type_description generator_c generator_py
      typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
    list(PREPEND rosidl_${part}_BIN "${MWS_GENERATOR_LAUNCHER}")
  endforeach()
endif()

file(GLOB interfaces RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

if(MWS_PYTHON_ONLY)
  # Most of the compile time is headers, read once for each interface.
  foreach(part generator_c generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
    set_target_properties(${PROJECT_NAME}__rosidl_${part} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endforeach()
  # These files all use the same names for their static data.
  get_target_property(descriptions ${PROJECT_NAME}__rosidl_generator_c SOURCES)
  list(FILTER descriptions INCLUDE REGEX "__description[.]c$")
  set_source_files_properties(${descriptions} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
