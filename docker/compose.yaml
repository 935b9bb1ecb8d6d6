# See docs/docker.md. `docker compose up` starts the simulated fleet; name another service to start that one.
name: mws

x-ros: &ros
  build: {context: .., dockerfile: docker/Dockerfile, target: fleet}
  init: true
  # DDS finds other computers by multicast. Only the simulated fleet uses shared memory.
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

services:
  simulated:
    <<: *ros
    environment:
      ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    command: mws up --state-dir /state/office

  server:
    <<: *ros
    profiles: [server]
    restart: unless-stopped
    command: >-
      mws up /site/${MWS_SCENARIO:-fleet.yaml} --robots none --state-dir /state/server
      --host 0.0.0.0 --tokens-file /state/tokens

  robot:
    <<: *ros
    profiles: [robot]
    restart: unless-stopped
    devices: ["${MWS_GPIO:-/dev/gpiochip0}"]
    group_add: ["${MWS_GPIO_GROUP:-dialout}"]
    command: >-
      mws up /site/${MWS_SCENARIO:-fleet.yaml} --robots=${MWS_ROBOT:-} --no-server --state-dir /state/robot

  test:
    profiles: [test]
    build: {context: .., dockerfile: docker/Dockerfile, target: test}
    init: true

volumes:
  state:
