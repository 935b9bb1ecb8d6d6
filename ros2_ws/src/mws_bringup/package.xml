<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>mws_bringup</name>
  <version>0.1.0</version>
  <description>Launch files, the description of the nodes, the RViz view and the bundled office.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- Not mws_gazebo or rviz2: a robot's computer needs neither, and only sim:= and rviz:= look for them. -->
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>mws_core</exec_depend>
  <exec_depend>mws_executor</exec_depend>
  <exec_depend>mws_planner</exec_depend>
  <exec_depend>mws_python_vendor</exec_depend>
  <exec_depend>mws_queue</exec_depend>
  <exec_depend>mws_ros</exec_depend>
  <exec_depend>mws_traffic</exec_depend>
  <exec_depend>mws_web</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
