"""What `./mws` does before it runs a command: it makes a virtual environment, and installs and builds what is needed.

Nothing is installed yet, so it imports only the standard library and `mws_cli.ros_environment`, which does likewise.
"""
