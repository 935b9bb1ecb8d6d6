<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>mws_cli</name>
  <version>0.1.0</version>
  <description>The mws command line, and setting up ROS from wheels.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>mws_bringup</exec_depend>
  <exec_depend>mws_core</exec_depend>
  <exec_depend>mws_executor</exec_depend>
  <exec_depend>mws_msgs</exec_depend>
  <exec_depend>mws_planner</exec_depend>
  <exec_depend>mws_python_vendor</exec_depend>
  <exec_depend>mws_queue</exec_depend>
  <exec_depend>mws_ros</exec_depend>
  <exec_depend>mws_sim</exec_depend>
  <exec_depend>mws_traffic</exec_depend>
  <exec_depend>mws_web</exec_depend>
  <exec_depend>python3-empy</exec_depend>
  <exec_depend>rosidl_parser</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
