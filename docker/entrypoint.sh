#!/bin/bash
# Runs a command with Jazzy and the built workspace sourced.
set -e
source "$(dirname "$0")/../ros2_ws/install/setup.bash"
exec "$@"
