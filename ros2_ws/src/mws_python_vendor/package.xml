<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>mws_python_vendor</name>
  <version>0.1.0</version>
  <description>The Python libraries of mws, from PyPI, as several are missing from Ubuntu 24.04 or too old there.</description>
  <maintainer email="maintainers@mws.invalid">mws maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>python3-packaging</buildtool_depend>
  <buildtool_depend>python3-pip</buildtool_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
