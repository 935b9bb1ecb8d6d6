from setuptools import find_packages, setup

setup(
    name="mws_executor",
    version="0.1.0",
    packages=find_packages(include=["mws_executor*"]),
    package_data={"mws_executor": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_executor"]),
        ("share/mws_executor", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "executor = mws_executor.node:main",
            "alarm_pin = mws_executor.alarm_pin.node:main",
        ],
    },
)
