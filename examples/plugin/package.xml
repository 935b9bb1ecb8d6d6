<?xml version="1.0"?>
<package format="3">
  <name>mws_example</name>
  <version>1.0.0</version>
  <description>An example of a plug-in for mws: a kettle, and a simulated base.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>mws_core</exec_depend>
  <exec_depend>mws_executor</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
