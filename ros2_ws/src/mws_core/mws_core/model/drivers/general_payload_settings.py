"""The settings of the payloads that fit any machine: a command, a ROS action and a ROS service."""

import re
from pathlib import PurePath
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, StringConstraints, field_validator

from mws_core.fields import Model, PositiveSeconds
from mws_core.model.drivers.placeholders import OF_A_STEP, check_names, names_in

_SHELLS = ("sh", "ash", "bash", "dash", "fish", "ksh", "zsh")
_ROS_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)

_Argument = Annotated[str, StringConstraints(strip_whitespace=False, max_length=10_000)]


class CommandSettings(Model):
    """A program that runs once for each step. It gets its arguments as a list, with no shell in between."""

    type: Literal["command"]
    run: tuple[_Argument, ...] = Field(
        min_length=1,
        max_length=1000,
        description="The program and its arguments, which may hold {job}, {item}, {duration}, {key} and {document}.",
    )
    on_stop: Literal["interrupt", "finish"] = Field("interrupt", description="When an operator stops the fleet.")
    timeout: PositiveSeconds = Field(600, description="Seconds past its duration after which a step fails.")
    kill_after: PositiveSeconds = Field(5, description="Seconds from SIGTERM to SIGKILL.")

    @property
    def needs_document(self) -> bool:
        """Whether the command has `{document}`, and so can only serve a job with a PDF."""
        return "document" in names_in(self.run)

    @field_validator("run", mode="before")
    @classmethod
    def _is_a_list(cls, run: object) -> object:
        if isinstance(run, str):
            raise ValueError("must be a list, as no shell splits it: write [program, argument, ...]")
        return run

    @field_validator("run")
    @classmethod
    def _keeps_orders_out_of_code(cls, run: tuple[str, ...]) -> tuple[str, ...]:
        check_names(run, (*OF_A_STEP, "document"))
        if any("\0" in argument for argument in run):
            raise ValueError("no program can be given a NUL character")
        if not run[0] or any(names_in(run[0])):
            raise ValueError("must begin with the program, which cannot be a placeholder")
        if any(names_in(_shell_script(run))):
            advice = 'pass it after the script, as in [sh, -c, \'brew "$1"\', sh, "{item}"]'
            raise ValueError(f"a placeholder in a shell's script would run an order's text as code; {advice}")
        return run


def _shell_script(run: tuple[str, ...]) -> str | None:
    """The script in a command such as `[env, bash, -ec, SCRIPT]`."""
    in_shell = False
    script_follows = False
    for argument in run:
        if script_follows and not argument.startswith("-"):
            return argument
        if in_shell and re.fullmatch(r"-[a-z]*c[a-z]*", argument):
            script_follows = True
        if PurePath(argument).name in _SHELLS:
            in_shell = True
    return None


def _has_known_placeholders(fields: dict[str, Any]) -> dict[str, Any]:
    check_names(fields, OF_A_STEP)
    return fields


_MessageFields = Annotated[dict[str, Any], AfterValidator(_has_known_placeholders)]


class RosCallSettings(Model):
    """What the settings of a ROS action and of a ROS service have in common."""

    name: str = Field(max_length=200, description="Its ROS name. One without a leading / is in the robot's namespace.")
    success_field: str | None = Field(
        None, description="A boolean of the answer that must be true. By default `success`, where there is one."
    )
    server_timeout: PositiveSeconds = Field(60, description="Seconds for which the server may be absent.")
    timeout: PositiveSeconds = Field(600, description="Seconds past its duration after which a step is given up.")

    @field_validator("name")
    @classmethod
    def _is_a_ros_name(cls, name: str) -> str:
        if not _ROS_NAME.fullmatch(name):
            raise ValueError(f'"{name}" is not a ROS name, such as brew or /kitchen/brew')
        return name


def _interface(kind: str, example: str) -> AfterValidator:
    def check(name: str) -> str:
        if not re.fullmatch(rf"[a-z]\w*/{kind}/[A-Z]\w*", name, re.ASCII):
            raise ValueError(f'"{name}" must be written as PACKAGE/{kind}/NAME, such as {example}')
        return name

    return AfterValidator(check)


class RosActionSettings(RosCallSettings):
    """A machine with a ROS action, which gets one goal for each step."""

    type: Literal["ros_action"]
    interface: Annotated[str, _interface("action", "coffee_msgs/action/Brew")]
    goal: _MessageFields = Field({}, description="Its fields, which may hold {job}, {item}, {duration} and {key}.")
    on_stop: Literal["interrupt", "finish"] = Field("interrupt", description="When an operator stops the fleet.")


class RosServiceSettings(RosCallSettings):
    """A machine with a ROS service, which is called once for each step."""

    type: Literal["ros_service"]
    interface: Annotated[str, _interface("srv", "std_srvs/srv/Trigger")]
    request: _MessageFields = Field({}, description="Its fields, which may hold {job}, {item}, {duration} and {key}.")
    done_after: Literal["answer", "duration"] = Field(
        "answer", description="`duration` is for a service that only starts the machine, and answers at once."
    )
