"""Single sign-on through real oauth2-proxy, set up by the manual's own sample, with a small OpenID provider."""

import base64
import json
import re
import shlex
import shutil
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import httpx
import pytest
from web_receiver import DOCS
from websockets.sync.client import connect

pytest.importorskip("rclpy", reason="needs ROS 2")
pytestmark = pytest.mark.skipif(
    not (shutil.which("oauth2-proxy") and shutil.which("openssl")), reason="needs oauth2-proxy and openssl"
)


def encoded(content):
    return base64.urlsafe_b64encode(content).rstrip(b"=").decode()


class Provider(BaseHTTPRequestHandler):
    """Signs in, with no password, whoever is the server's `email`. Its `sub` is opaque, as a real provider's is."""

    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.send_response(302)
        self.send_header("Location", f"{query['redirect_uri']}?{urlencode({'code': 'a', 'state': query['state']})}")
        self.end_headers()

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        claims = {"iss": self.server.url, "aud": "mws", "exp": int(time.time()) + 3600}
        claims |= {"sub": "CiQwOGE4Njg0Yi1kYjg4", "email": self.server.email}
        signed = ".".join(encoded(json.dumps(part).encode()) for part in ({"alg": "RS256"}, claims))
        sign = ["openssl", "dgst", "-sha256", "-sign", self.server.key]
        signature = encoded(subprocess.check_output(sign, input=signed.encode()))
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps({"access_token": "a", "id_token": f"{signed}.{signature}"}).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def provider(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.key = tmp_path / "key.pem"
        server.public_key = tmp_path / "public.pem"
        subprocess.run(["openssl", "genrsa", "-out", server.key], check=True, capture_output=True)
        server.public_key.write_bytes(subprocess.check_output(["openssl", "pkey", "-pubout", "-in", server.key]))
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def gateway(provider, idle_fleet, extra_node, tmp_path):
    """The page's address. Only addresses differ from the sample's, and there is no TLS."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    page = (DOCS / "access.md").read_text()
    sample = re.search(r"```sh\n(oauth2-proxy .*?)```", page, re.DOTALL)[1].replace("\\\n", "")
    sample = sample.replace("https://example.org:8443", f"http://{address}")
    sample = sample.replace("https://login.example.org", provider.url)
    command, (_, _, *flags) = map(shlex.split, sample.splitlines())
    settings = {flag[2:].replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    node = extra_node(**settings)
    node.wait_until_healthy(idle_fleet)
    (tmp_path / "client.secret").write_text("a secret of the client")
    (tmp_path / "cookie.secret").write_text("0123456789abcdef" * 2)
    command = [word.replace("http://127.0.0.1:8080", node.url) for word in command]
    command += [f"--http-address={address}", "--cookie-secure=false", "--skip-oidc-discovery"]
    command += [f"--login-url={provider.url}/login", f"--redeem-url={provider.url}/token"]
    command += [f"--oidc-public-key-file={provider.public_key}"]

    def is_listening():
        assert proxy.poll() is None, "oauth2-proxy refused the sample"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", urlsplit(f"//{address}").port)) == 0

    with subprocess.Popen(command, cwd=tmp_path, env={"PATH": shutil.which(command[0]).rpartition("/")[0]}) as proxy:
        try:
            idle_fleet.wait(is_listening, "oauth2-proxy")
            yield f"http://{address}/robots"
        finally:
            proxy.kill()


def test_people_are_known_by_their_email(gateway, provider):
    forged = {"X-Forwarded-Email": "desk@example.org"}
    for provider.email, role in (("desk@example.org", "operator"), ("east@example.org", "customer")):
        with httpx.Client(base_url=gateway, follow_redirects=True, timeout=60, trust_env=False) as browser:
            assert "<html" in browser.get("/").text
            caller = browser.get("/api/me", headers=forged).json()
            assert (caller["name"], caller["role"]) == (provider.email, role)
            cookie = {"Cookie": "; ".join(map("=".join, browser.cookies.items()))}
        origin = gateway.removesuffix("/robots")
        with connect(f"ws{gateway[4:]}/api/live", origin=origin, additional_headers=cookie, proxy=None) as live:
            assert json.loads(live.recv(60))
