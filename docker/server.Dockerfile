# The server's image, from Debian and the wheels. It has no Nav2 and no `ros2` command, and is for x86-64 only.
# Build from the repository's root: docker build -f docker/server.Dockerfile -t mws-server .
ARG BASE=docker.io/library/debian:bookworm-slim

FROM $BASE AS python
# The image must not claim a time zone: compose.yaml mounts the host's /etc/localtime.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ca-certificates python3 \
    && apt-get install -y --no-install-recommends "lib$(readlink /usr/bin/python3)" \
    && rm -rf /var/lib/apt/lists/* /etc/localtime /etc/timezone
ENV PATH=/opt/mws/bin:$PATH XDG_CACHE_HOME=/var/cache/mws NUMBA_CACHE_DIR=/var/cache/mws/numba

# Only the pins reach this slow stage, so that editing code does not repeat it.
FROM python AS libraries
RUN apt-get update && apt-get install -y --no-install-recommends g++ python3-dev python3-venv
COPY requirements/base.txt requirements/ros.txt /tmp/
RUN python3 -m venv /opt/mws && pip install --no-cache-dir --no-deps -r /tmp/base.txt -r /tmp/ros.txt

FROM libraries AS compiled
COPY . /tmp/mws
RUN pip install --no-cache-dir --no-deps /tmp/mws \
    && python3 -c "from mws_cli.ros_environment import ensure_ros; ensure_ros()" \
    && python3 -m mws_planner.warm_up \
    && python3 -m mws_traffic.warm_up

FROM python AS fleet
RUN useradd --create-home --uid 1000 mws && install -d -o mws -g mws /state
COPY --from=compiled /opt/mws /opt/mws
# On another kind of processor than the builder's, Numba compiles again and writes here.
COPY --from=compiled --chown=mws:mws /var/cache/mws /var/cache/mws
USER mws
WORKDIR /home/mws
ENV XDG_STATE_HOME=/state
VOLUME /state
STOPSIGNAL SIGINT
CMD ["mws", "up"]
