from setuptools import find_packages, setup

setup(
    name="mws_sim",
    version="0.1.0",
    packages=find_packages(include=["mws_sim*"]),
    package_data={"mws_sim": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_sim"]),
        ("share/mws_sim", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
