from rich.console import Console

from mws_cli.traffic_display import print_traffic
from mws_core.protocol.ways import RobotWay, TrafficStatus, WayPoint


def test_a_ride_adds_no_metres_to_a_grant(capsys):
    points = WayPoint(0, 0, "L1"), WayPoint(2, 0, "L1"), WayPoint(50, 40, "L2"), WayPoint(50, 43, "L2")
    print_traffic(Console(width=120), TrafficStatus(ways=(RobotWay("porter", points, "ward"),)))
    assert "5.0 m towards ward" in capsys.readouterr().out
