"""The node that reads the alarm's input pin. It runs on the server, and is here for the pin drivers."""
