from setuptools import find_packages, setup

setup(
    name="mws_ros",
    version="0.1.0",
    packages=find_packages(include=["mws_ros*"]),
    package_data={"mws_ros": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_ros"]),
        ("share/mws_ros", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
