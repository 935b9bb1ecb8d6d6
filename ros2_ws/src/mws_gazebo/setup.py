from setuptools import find_packages, setup

setup(
    name="mws_gazebo",
    version="0.1.0",
    packages=find_packages(include=["mws_gazebo*"]),
    package_data={"mws_gazebo": ["py.typed", "models/*.sdf", "params/*.yaml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_gazebo"]),
        ("share/mws_gazebo", ["package.xml"]),
        ("share/mws_gazebo/launch", ["launch/simulation.launch.py"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["place_robot = mws_gazebo.place_robot:main"]},
)
