from setuptools import find_packages, setup

setup(
    name="mws_queue",
    version="0.1.0",
    packages=find_packages(include=["mws_queue*"]),
    package_data={"mws_queue": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_queue"]),
        ("share/mws_queue", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["job_queue = mws_queue.node:main"]},
    extras_require={"test": ["pytest"]},
)
