from setuptools import setup

setup(
    name="mws_example",
    version="1.0.0",
    packages=["mws_example"],
    # These two files are for colcon. A package that is only installed with pip can leave them out.
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_example"]),
        ("share/mws_example", ["package.xml"]),
    ],
    entry_points={
        "mws.payloads": ["kettle = mws_example.settings:KettleSettings"],
        "mws.bases": ["simulated_tug = mws_example.settings:SimulatedTugSettings"],
    },
)
