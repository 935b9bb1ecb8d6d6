from setuptools import find_packages, setup

setup(
    name="mws_traffic",
    version="0.1.0",
    packages=find_packages(include=["mws_traffic*"]),
    package_data={"mws_traffic": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_traffic"]),
        ("share/mws_traffic", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["traffic = mws_traffic.node:main"]},
    extras_require={"test": ["pytest"]},
)
