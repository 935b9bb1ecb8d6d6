# The robots' image, on ROS's own base, with Nav2, Gazebo and RViz.
# Build from the repository's root: docker build -f docker/Dockerfile -t mws .

# Only the manifests reach the slow rosdep layer, so that editing code does not repeat it.
FROM ros:jazzy-ros-base AS manifests
COPY ros2_ws/src /manifests
RUN find /manifests -type f ! -name package.xml -delete && find /manifests -type d -empty -delete

FROM ros:jazzy-ros-base AS sources
COPY --from=manifests /manifests /tmp/manifests
# ROS's base claims UTC as its time zone. compose.yaml mounts the host's /etc/localtime in place of that.
RUN apt-get update \
    && rosdep update --rosdistro jazzy \
    && rosdep install --from-paths /tmp/manifests --ignore-src --rosdistro jazzy -y \
    && apt-get install -y --no-install-recommends cups-daemon iproute2 python3-venv \
    && rm -rf /var/lib/apt/lists/* /etc/localtime /etc/timezone \
    && install -d -o ubuntu -g ubuntu /opt/mws /state
COPY --chown=ubuntu:ubuntu . /opt/mws
USER ubuntu
WORKDIR /opt/mws
STOPSIGNAL SIGINT

FROM sources AS test
RUN /ros_entrypoint.sh ./mws test --collect-only -q
ENTRYPOINT ["/ros_entrypoint.sh", "./mws", "test"]

FROM sources AS fleet
RUN cd ros2_ws && /ros_entrypoint.sh colcon build && rm -rf build log
RUN docker/entrypoint.sh python3 -m mws_planner.warm_up \
    && docker/entrypoint.sh python3 -m mws_traffic.warm_up \
    && python3 -m pip install --user --break-system-packages lgpio
ENV XDG_STATE_HOME=/state
VOLUME /state
ENTRYPOINT ["/opt/mws/docker/entrypoint.sh"]
CMD ["mws", "up"]
