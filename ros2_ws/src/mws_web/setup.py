from setuptools import find_packages, setup

setup(
    name="mws_web",
    version="0.1.0",
    packages=find_packages(include=["mws_web*"]),
    package_data={"mws_web": ["py.typed", "static/**/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_web"]),
        ("share/mws_web", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "web = mws_web.node:main",
        ],
    },
)
