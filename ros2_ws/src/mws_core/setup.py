from setuptools import find_packages, setup

setup(
    name="mws_core",
    version="0.1.0",
    packages=find_packages(include=["mws_core*"]),
    package_data={"mws_core": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_core"]),
        ("share/mws_core", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
