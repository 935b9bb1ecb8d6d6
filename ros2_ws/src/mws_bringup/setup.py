from glob import glob

from setuptools import find_packages, setup

setup(
    name="mws_bringup",
    version="0.1.0",
    packages=find_packages(include=["mws_bringup*"]),
    package_data={"mws_bringup": ["py.typed", "scenarios/**/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_bringup"]),
        ("share/mws_bringup", ["package.xml"]),
        ("share/mws_bringup/launch", glob("launch/*.py")),
        ("share/mws_bringup/rviz", glob("rviz/*.rviz")),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "markers = mws_bringup.markers.node:main",
            "mws = mws_bringup.cli:main",
        ],
    },
)
