# One simulated robot's Nav2, by node. settings.py adds what depends on the scenario.
# Rates are low and time-outs long, so that several robots run on a small or busy computer.

map_server: {}

amcl:
  base_frame_id: base_link
  set_initial_pose: true
  min_particles: 200
  max_particles: 500
  max_beams: 60
  laser_max_range: 12.0
  alpha1: 0.02
  alpha2: 0.02
  alpha3: 0.02
  alpha4: 0.02
  update_min_d: 0.15
  transform_tolerance: 2.0

planner_server:
  expected_planner_frequency: 0.5
  costmap_update_timeout: 10.0
  planner_plugins: [GridBased]
  GridBased:
    plugin: nav2_navfn_planner::NavfnPlanner
    tolerance: 0.9  # past another robot that stands on a place along the way
    use_astar: false

controller_server:
  controller_frequency: 10.0
  costmap_update_timeout: 10.0
  failure_tolerance: 3.0
  progress_checker_plugins: [progress_checker]
  goal_checker_plugins: [goal_checker]
  controller_plugins: [FollowPath]
  progress_checker:
    plugin: nav2_controller::SimpleProgressChecker
    required_movement_radius: 0.3
    movement_time_allowance: 20.0
  goal_checker:
    plugin: nav2_controller::SimpleGoalChecker
    xy_goal_tolerance: 0.2
    yaw_goal_tolerance: 0.35
  FollowPath:
    plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
    # A robot that has stopped before another must turn on the spot and keep close to its path.
    # A wide arc to a far point would cut into the other, and it would stand until a recovery backs it away.
    use_velocity_scaled_lookahead_dist: true
    lookahead_time: 1.2
    min_lookahead_dist: 0.3
    max_lookahead_dist: 0.9
    rotate_to_heading_min_angle: 0.4
    transform_tolerance: 1.0
    rotate_to_heading_angular_vel: 1.0
    max_angular_accel: 10.0
    min_approach_linear_velocity: 0.1
    regulated_linear_scaling_min_speed: 0.2
    inflation_cost_scaling_factor: 3.0

behavior_server:
  behavior_plugins: [spin, backup, wait]
  spin: {plugin: "nav2_behaviors::Spin"}
  backup: {plugin: "nav2_behaviors::BackUp"}
  wait: {plugin: "nav2_behaviors::Wait"}
  transform_tolerance: 1.0

bt_navigator:
  bt_loop_duration: 100
  default_server_timeout: 5000
  wait_for_service_timeout: 60000
  transform_tolerance: 1.0
  error_code_names: [compute_path_error_code, follow_path_error_code]

lifecycle_manager:
  autostart: true
  bond_timeout: 0.0  # the nodes share a process with it, and a late heartbeat would shut them all down

global_costmap/global_costmap:
  global_frame: map
  update_frequency: 2.0
  publish_frequency: 0.5
  transform_tolerance: 1.0
  initial_transform_timeout: 600.0
  plugins: [static_layer, obstacle_layer, inflation_layer]
  static_layer:
    plugin: nav2_costmap_2d::StaticLayer
    map_subscribe_transient_local: true
  obstacle_layer: &obstacles
    plugin: nav2_costmap_2d::ObstacleLayer
    observation_sources: scan
    scan:
      data_type: LaserScan
      marking: true
      clearing: true
      inf_is_valid: true
      min_obstacle_height: -1.0
      max_obstacle_height: 2.0
      obstacle_max_range: 3.0
      raytrace_max_range: 4.0
    min_obstacle_height: -1.0
  inflation_layer: &inflation
    plugin: nav2_costmap_2d::InflationLayer
    inflation_radius: 0.8
    cost_scaling_factor: 3.0

local_costmap/local_costmap:
  global_frame: odom
  update_frequency: 4.0
  publish_frequency: 2.0
  transform_tolerance: 1.0
  initial_transform_timeout: 600.0
  rolling_window: true
  width: 3
  height: 3
  resolution: 0.05
  plugins: [obstacle_layer, inflation_layer]
  obstacle_layer: *obstacles
  inflation_layer: *inflation
