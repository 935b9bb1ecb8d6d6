"""What `./mws` does before it runs a command. Standard library only: nothing else is installed yet."""
