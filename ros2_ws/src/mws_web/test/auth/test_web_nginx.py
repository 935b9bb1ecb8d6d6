"""The page behind real nginx, set up by the manual's own sample: TLS, a prefix, another port and WebSockets."""

import os
import re
import shlex
import shutil
import socket
import ssl
import subprocess

import httpx
import pytest
from web_browser import PHONE, button, choose, expect, followed_id, headline
from web_receiver import DOCS

from mws_web.auth.tokens import add_token

pytest.importorskip("rclpy", reason="needs ROS 2")
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(not (NGINX and shutil.which("openssl")), reason="needs nginx and openssl")

PAGE = (DOCS / "access.md").read_text()
SERVER, PASSWORD_CHECK = re.findall(r"```nginx\n(.*?)```", PAGE, re.DOTALL)
WITH_TOKENS, WITH_SIGN_ON = re.findall(r"^mws up --port 8080 ((?:.*\\\n)*.*)", PAGE, re.MULTILINE)


class Site:
    """A web node with a command's flags, behind nginx. Only names, ports and paths differ from the manual's."""

    def __init__(self, folder, fleet, start_node, flags):
        self._folder = folder
        self._nginx = None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self.url = f"https://localhost:{self._port}/robots"
        self.token = add_token(folder / "tokens.json", "east", "customer")
        (folder / "passwords").write_text("east:{PLAIN}open\ndesk:{PLAIN}open\n")
        certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
        certify += " -keyout key.pem -out cert.pem"
        subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
        self.tls = ssl.create_default_context(cafile=folder / "cert.pem")
        words = shlex.split(self._localised(flags).replace("\\\n", ""))
        self._fleet = fleet
        self.node = start_node(
            **{flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
        )
        self.node.wait_until_healthy(fleet)

    def serve(self, server):
        self.stop()
        server = self._localised(server).replace("http://127.0.0.1:8080", self.node.url)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        temporary = "".join(f"{kind}_temp_path {self._folder}/{kind};" for kind in kinds)
        head = f"daemon off; master_process off; pid {self._folder}/pid; events {{}}"
        (self._folder / "nginx.conf").write_text(f"{head} http {{ access_log off; {temporary}\n{server} }}")
        self._nginx = subprocess.Popen([NGINX, "-e", "stderr", "-c", self._folder / "nginx.conf"])
        self._fleet.wait(self._is_listening, "nginx")

    def stop(self):
        if self._nginx:
            self._nginx.kill()
            self._nginx.wait()

    def _is_listening(self):
        assert self._nginx.poll() is None, "nginx refused the sample"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0

    def _localised(self, text):
        text = text.replace("listen 8443", "listen 127.0.0.1:8443").replace("8443", str(self._port))
        text = text.replace("example.org", "localhost").replace("/etc/ssl/mws", str(self._folder))
        return text.replace("tokens.json", str(self._folder / "tokens.json"))


@pytest.fixture
def behind_nginx(idle_fleet, extra_node, tmp_path):
    sites = []

    def start(flags, server=SERVER):
        sites.append(Site(tmp_path, idle_fleet, extra_node, flags))
        sites[-1].serve(server)
        return sites[-1]

    yield start
    for site in sites:
        site.stop()


def test_the_sample_carries_the_page_its_socket_and_the_largest_pdf(behind_nginx, visit, idle_fleet):
    site = behind_nginx(WITH_TOKENS)
    page = visit(PHONE, f"#token={site.token}", site.url)
    choose(page, "Printout", "Lab")
    document = {"name": "thesis.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4\n%%EOF".ljust(10_000_000)}
    page.get_by_label("Attach a PDF").set_input_files(document)
    button(page, "Place order").click()
    headline(page, "Delivered")
    assert page.url.startswith(f"{site.url}/#/order/")
    assert idle_fleet.job(followed_id(page)).job.document == "thesis.pdf"

    site.serve(SERVER.replace("8080/;", "8080;"))  # the prefix is passed on
    page.reload()
    expect(page.get_by_text("Live", exact=True)).to_be_visible()

    site.serve(re.sub(r".*\$http_(upgrade|connection).*", "", SERVER))
    expect(page.get_by_role("alert")).to_contain_text("a proxy must pass WebSockets on")


def test_without_a_public_url_the_page_works_or_says_why(behind_nginx, visit):
    site = behind_nginx("--tokens-file tokens.json")
    page = visit(PHONE, f"#token={site.token}", site.url)
    choose(page, "Coffee", "Lab")
    button(page, "Place order").click()
    headline(page, "Delivered")
    site.serve(SERVER.replace("proxy_set_header Host $host;", ""))
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("set `public_url`")


def test_the_proxy_signs_people_in(behind_nginx, visit, idle_fleet):
    site = behind_nginx(WITH_SIGN_ON, SERVER.replace("location /robots/ {", "location /robots/ {\n" + PASSWORD_CHECK))
    page = visit(PHONE, "", site.url, http_credentials={"username": "east", "password": "open"})
    choose(page, "Coffee", "Lab")
    button(page, "Place order").click()
    headline(page, "Delivered")
    assert idle_fleet.job(followed_id(page)).owner == "east"
    expect(button(page, "Sign out east")).to_have_count(0)

    forged = {"X-Forwarded-User": "desk"}
    with httpx.Client(base_url=site.url, verify=site.tls, timeout=60, trust_env=False) as client:
        assert client.get("/api/me", auth=("desk", "open")).json()["role"] == "operator"
        assert client.get("/api/me", auth=("east", "open"), headers=forged).json()["role"] == "customer"
    with httpx.Client(transport=httpx.HTTPTransport(local_address="127.0.0.2"), timeout=60) as bypassing:
        assert bypassing.get(f"{site.node.url}/api/me", headers=forged).status_code == 401
