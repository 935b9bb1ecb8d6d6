"""Makes a Gazebo world, an occupancy map and Nav2 settings from a scenario."""
