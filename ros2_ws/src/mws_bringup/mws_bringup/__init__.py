"""Starting and operating a fleet: the command line, the launch files and the bundled office."""
