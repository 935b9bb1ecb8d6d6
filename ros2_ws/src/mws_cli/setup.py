from setuptools import find_packages, setup

setup(
    name="mws_cli",
    version="0.1.0",
    packages=find_packages(include=["mws_cli*"]),
    package_data={"mws_cli": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mws_cli"]),
        ("share/mws_cli", ["package.xml"]),
        ("bin", ["scripts/mws"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["mws = mws_cli.cli:main"]},
)
