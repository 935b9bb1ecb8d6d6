from setuptools import find_packages, setup

setup(
    name="mws_planner",
    version="0.1.0",
    packages=find_packages(include=["mws_planner*"]),
    package_data={"mws_planner": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_planner"]),
        ("share/mws_planner", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            # The queue was released as an executable of this package.
            "job_queue = mws_queue.node:main",
            "planner = mws_planner.node:main",
        ],
    },
)
