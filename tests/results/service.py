"""A real `epidis serve`, and plain HTTP calls to its web port."""

import json
import subprocess
import time
import urllib.error
import urllib.request

from jobs import BUILD, clean_environment, new_folder, output_of


class Service:
    def __init__(self, *options, workers=1):
        self.data = new_folder()
        self.command = [BUILD / "bin/epidis", "serve", "--data", self.data, f"--workers={workers}", *options]
        self.tls = None
        self.start()

    def start(self):
        log, ready = self.data / "serve.log", self.data / "client.env"
        with log.open("w") as errors:
            self.process = subprocess.Popen(self.command, env=clean_environment(), stderr=errors)
        while not ready.exists():
            if self.process.poll() is not None:
                raise RuntimeError(log.read_text())
            time.sleep(0.05)
        self.variables = dict(line.split("=", 1) for line in ready.read_text().splitlines())
        self.url, self.admin = self.variables["EPIDIS_WEB"], self.variables["EPIDIS_TOKEN"]

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def request(self, path, body=None, headers=()):
        """The status, the headers and the body of the answer."""
        direct = urllib.request.ProxyHandler({})
        opener = urllib.request.build_opener(direct, urllib.request.HTTPSHandler(context=self.tls))
        try:
            response = opener.open(urllib.request.Request(self.url + path, body, dict(headers)))
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return response.status, response.headers, response.read()

    def post(self, name, token, /, **fields):
        status, _, body = self.request(f"api/{name}", json.dumps(fields).encode(), {"Authorization": f"Bearer {token}"})
        return status, body

    def call(self, name, /, **fields):
        status, body = self.post(name, self.admin, **fields)
        if status != 200:
            raise RuntimeError(body)
        return json.loads(body)

    def token_of(self, user):
        return self.call("AccountService/CreateToken", role="TOKEN_ROLE_USER", user=user)["secret"]

    def epidis(self, *arguments, token=None):
        variables = {**self.variables, "EPIDIS_TOKEN": token or self.admin}
        return output_of(BUILD / "bin/epidis", *arguments, env=clean_environment(**variables))

    def submit(self, job, *settings, token=None):
        return self.epidis("submit", job, *(f"--set={setting}" for setting in settings), token=token).strip()

    def results(self, job_id):
        """As the command line fetches them."""
        folder = new_folder()
        self.epidis("watch", job_id)
        self.epidis("get", job_id, "--out", folder)
        return folder


def tls_config():
    """A server's settings with a new certificate for 127.0.0.1, and that certificate."""
    folder = new_folder()
    output_of("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
              "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "cert.pem",
              cwd=folder)
    (folder / "server.toml").write_text(
        'listen = "127.0.0.1:0"\nweb = "127.0.0.1:0"\n[tls]\ncertificate = "cert.pem"\nkey = "key.pem"\n')
    return folder / "server.toml", folder / "cert.pem"
