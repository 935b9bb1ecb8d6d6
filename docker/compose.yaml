# See docs/docker.md. `docker compose up` starts the simulated fleet; name another service to start that one.
name: mws

x-server-image: &server-image
  context: ..
  dockerfile: docker/${MWS_SERVER_DOCKERFILE:-server.Dockerfile}
  target: fleet

x-robot-image: &robot-image {context: .., dockerfile: docker/Dockerfile, target: fleet}

x-ros: &ros
  init: true
  # DDS finds other computers by multicast. Only the simulated fleets use shared memory.
  network_mode: host
  ipc: host
  stop_grace_period: 30s
  environment:
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    ROS_AUTOMATIC_DISCOVERY_RANGE: SUBNET
    # Shared memory does not cross users, and Nav2 on the host may run as another.
    FASTDDS_BUILTIN_TRANSPORTS: UDPv4
  volumes:
    - state:/state
    - ${MWS_SITE:-../examples}:/site:ro
    - /etc/localtime:/etc/localtime:ro

x-loopback: &loopback
  ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
  ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST

services:
  simulated:
    <<: *ros
    build: *server-image
    environment: *loopback
    command: mws up --state-dir /state/office

  server:
    <<: *ros
    profiles: [server]
    build: *server-image
    restart: unless-stopped
    command: >-
      mws up /site/${MWS_SCENARIO:-fleet.yaml} --robots ${MWS_VEHICLES:-none} --state-dir /state/server
      --host 0.0.0.0 --tokens-file /state/tokens

  robot:
    <<: *ros
    profiles: [robot]
    build: *robot-image
    restart: unless-stopped
    devices: ["${MWS_GPIO:-/dev/gpiochip0}"]
    group_add: ["${MWS_GPIO_GROUP:-dialout}"]
    command: >-
      mws up /site/${MWS_SCENARIO:-fleet.yaml} --robots=${MWS_ROBOT:-} --no-server --state-dir /state/robot

  # The MQTT broker of VDA 5050 vehicles.
  broker:
    profiles: [broker]
    image: docker.io/library/eclipse-mosquitto:2
    restart: unless-stopped
    network_mode: host
    volumes:
      - ${MWS_BROKER_CONFIG:-./mosquitto}:/mosquitto/config:ro
      - broker:/mosquitto/data

  gazebo:
    <<: *ros
    profiles: [gazebo]
    build: *robot-image
    environment: *loopback
    command: xvfb-run ros2 launch mws_bringup fleet.launch.py sim:=gazebo headless:=true

  test:
    profiles: [test]
    build: {context: .., dockerfile: docker/Dockerfile, target: test}
    init: true

volumes:
  state:
  broker:
