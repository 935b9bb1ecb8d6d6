"""What the tests of VDA 5050 run against: a real broker, two vehicles that others wrote, and a scripted one."""
