<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>mws_sim</name>
  <version>0.1.0</version>
  <description>The fleet on a simulated clock, and the experiments that use it.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>mws_core</exec_depend>
  <exec_depend>mws_executor</exec_depend>
  <exec_depend>mws_planner</exec_depend>
  <exec_depend>mws_python_vendor</exec_depend>
  <exec_depend>mws_queue</exec_depend>
  <exec_depend>mws_traffic</exec_depend>

  <test_depend>mws_web</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
