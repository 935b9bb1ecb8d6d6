import pytest
from core_files import FLEET, refusal, save

from mws_core import load_scenario
from mws_core.authoring.checking import check_file

DEAD_END = FLEET.replace("to: lounge}", "to: lounge}\n    - {from: lounge, to: pit, one_way: true}").replace(
    "  lanes:", "    pit: {x: 9, y: 9}\n  lanes:"
)


@pytest.mark.parametrize("name", ["clerk-2", "2nd", "mws", "a__b", "café", "a" * 101])
def test_check_refuses_a_robot_name_that_only_a_plan_can_have(tmp_path, name):
    path = save(tmp_path, FLEET.replace("waiter", name))
    assert load_scenario(path).robots[0].name == name
    (message,) = refusal(path, check_file)
    assert message.startswith(f's.yaml:8: the robot name "{name}" cannot be a ROS namespace')


def test_a_bad_name_is_reported_beside_the_other_faults(tmp_path):
    path = save(tmp_path, FLEET.replace("waiter", "a b").replace("start: kitchen", "start: attic"))
    assert len(refusal(path, check_file)) == 2


def test_check_warns_of_each_job_with_no_way_back(tmp_path):
    jobs = "".join(f"  - {{id: to-{to}, deliver: [{{location: {to}, duration: 1}}]}}\n" for to in ("lounge", "pit"))
    warnings = check_file(save(tmp_path, f"{DEAD_END}jobs:\n{jobs}")).warnings
    (about_a_job,) = (warning for warning in warnings if warning.startswith("job"))
    assert about_a_job.startswith('job to-pit would strand waiter: no way leads back from "pit"')
    resident = "  - {name: resident, start: pit}\n"
    warnings = check_file(save(tmp_path, f"{DEAD_END}{resident}jobs:\n{jobs}")).warnings
    assert not any(warning.startswith("job") for warning in warnings)


def test_check_says_what_a_robot_with_an_end_and_a_parking_does(tmp_path):
    (warning,) = check_file(save(tmp_path, FLEET.replace("start:", "end: kitchen, parking: lounge, start:"))).warnings
    assert 'goes to its `parking` "lounge" when idle' in warning
    assert not check_file(save(tmp_path, FLEET.replace("start:", "parking: lounge, start:"))).warnings
