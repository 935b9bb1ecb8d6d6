<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>mws_core</name>
  <version>0.1.0</version>
  <description>The model of jobs, robots and sites, file reading and plan validation. Uses no ROS.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>mws_python_vendor</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
