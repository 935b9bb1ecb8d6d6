<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>mws_queue</name>
  <version>0.1.0</version>
  <description>The job queue, which owns the truth about jobs, and its node.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>mws_core</exec_depend>
  <exec_depend>mws_msgs</exec_depend>
  <exec_depend>mws_python_vendor</exec_depend>
  <exec_depend>mws_ros</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
