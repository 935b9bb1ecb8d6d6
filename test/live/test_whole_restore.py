"""A fleet is backed up as it runs, works on, loses its server's disk, and is restored. `mws doctor` tests its links."""

from typer.testing import CliRunner

from mws_cli.cli import app
from mws_cli.testing import LiveFleet
from mws_core import Order

SCENARIO = """
site:
  locations: {dock: {x: 0, y: 0}, ward: {x: 2, y: 0}}
  lanes: [{from: dock, to: ward}]
traffic: {clearance: 0.6}
robots: [{name: cart, start: dock, machines: [printer]}]
dispatch: {standby: true}
products:
  page:
    process: [{item: page, machine: printer, duration: 1}]
    deliver: [{duration: 1}]
"""


def mws(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_a_restored_fleet_knows_its_jobs_and_makes_none_twice(ros_env, tmp_path):
    (tmp_path / "fleet.yaml").write_text(SCENARIO)
    arguments = tmp_path / "fleet.yaml", "--time-scale", 10, "--keep-finished", "30d"
    files = tmp_path / "backup.zip", "--state-dir", tmp_path / "state"
    with LiveFleet(tmp_path, *arguments) as fleet:
        early = fleet.order("page", "ward")
        fleet.wait_for_state(early, "delivered")
        links = mws("doctor", "--fleet", "--timeout", 60)
        assert links.exit_code == 0, links.stdout
        assert links.stdout.count("is heard and answers, over rmw_") == 3
        fleet.client.set_paused("cart", True)
        fleet.wait(lambda: fleet.robot("cart").state == "paused", "the pause")
        since, owed = fleet.client.submit([Order(product="page", deliver_to="ward")] * 2)
        assert mws("backup", *files).exit_code == 0
        assert "stop the fleet" in str(mws("restore", *files, "--replace").exception)
        fleet.client.cancel(owed)
        fleet.client.set_paused("cart", False)
        lost = fleet.order("page", "ward")
        fleet.wait_for_state([since, lost], "delivered")
    for file in fleet.state_dir.glob("*.sqlite*"):
        if ".journal." not in file.name:
            file.unlink()

    said = mws("restore", *files).stdout
    assert "Restored demand.sqlite, jobs.sqlite, learnt.sqlite, mws.passages.sqlite, traffic.sqlite into" in said
    assert f"These jobs were open then: {since}, {owed}." in said
    with LiveFleet(tmp_path, *arguments) as fleet:
        fleet.client.set_paused("cart", False)
        fleet.wait(lambda: fleet.robot("cart") and fleet.robot("cart").state == "stopped", "the robot to be stopped")
        assert [job.state for job in fleet.client.all_jobs()] == ["delivered", "queued", "queued"]
        fleet.client.cancel(since)
        fleet.wait(lambda: since not in [action.job for action in fleet.plan.actions], "a plan without that job")
        fleet.client.set_stopped(False)
        new = fleet.order("page", "ward")
        fleet.wait_for_state([owed, new], "delivered")
        assert new != lost
        assert not [event for event in fleet.events if event.job == since and "starts" in event.text]
