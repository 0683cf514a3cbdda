"""Calls the web port of the server without a browser."""

import base64
import http.client
import json
import ssl
import subprocess
import unittest
from urllib.parse import urlsplit

from jobs import BUILD, MAIN, QUICK, clean_environment
from service import Service, tls_config


def encoded(content):
    return base64.b64encode(content).decode()


class Gateway(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.service = Service()
        cls.addClassCleanup(cls.service.stop)
        cls.alice, cls.bob = cls.service.token_of("alice"), cls.service.token_of("bob")
        cls.job = cls.service.submit(QUICK, token=cls.alice)
        cls.files = cls.service.results(cls.job)

    def status_of(self, name, token, /, **fields):
        return self.service.post(name, token, **fields)[0]

    def test_page_needs_no_token_and_admits_only_its_own_script(self):
        status, headers, _ = self.service.request("")
        self.assertEqual((status, headers["Content-Type"]), (200, "text/html; charset=utf-8"))
        self.assertIn("script-src 'self';", headers["Content-Security-Policy"])
        self.assertEqual(self.service.request("client.env")[0], 404)

    def test_each_call_has_the_rights_of_its_token(self):
        worker = self.service.call("AccountService/CreateToken", role="TOKEN_ROLE_WORKER")["secret"]
        for name, fields in (("JobService/GetJob", {}), ("JobService/WatchJob", {}), ("JobService/CancelJob", {}),
                             ("JobService/ReadResultFile", {"name": "job.toml"}), ("WorkbenchService/GetPreview", {})):
            statuses = [self.status_of(name, token, job_id=self.job, **fields)
                        for token in (self.alice, self.bob, worker, "wrong", "é", "")]
            self.assertEqual(statuses, [200, 404, 403, 401, 401, 401], name)
        self.assertEqual(self.status_of("AccountService/CreateToken", self.bob, role=2, user="bob"), 403)
        self.assertEqual(self.status_of("WorkerService/ClaimJob", worker), 404)

    def test_files_and_events_arrive_whole(self):
        for name in ("history.csv", "report.html"):
            answer = self.service.post("JobService/ReadResultFile", self.alice, job_id=self.job, name=name)
            self.assertEqual(answer, (200, (self.files / name).read_bytes()))
        _, lines = self.service.post("JobService/WatchJob", self.alice, job_id=self.job)
        last = int(self.service.call("JobService/GetJob", job_id=self.job)["last_event"])
        self.assertEqual([int(json.loads(line)["number"]) for line in lines.splitlines()], list(range(1, last + 1)))

    def test_bad_requests_are_explained(self):
        for body in (b"", b"{", b"[]", b'{"job": 1}', b'{"job_id": "\xff"}', b"[" * 50000):
            status, _, answer = self.service.request("api/JobService/GetJob", body)
            self.assertIn(status, (400, 401), body[:20])
            self.assertTrue(json.loads(answer)["message"])
        self.assertEqual(self.service.request("api/JobService/GetJob")[0], 400)

    def test_large_body_is_refused_before_it_is_sent(self):
        for token, size, status in ((self.alice, 33 << 20, 413), ("wrong", 1 << 20, 401)):
            connection = http.client.HTTPConnection(urlsplit(self.service.url).netloc)
            self.addCleanup(connection.close)
            headers = {"Authorization": f"Bearer {token}", "Content-Length": size}
            connection.request("POST", "/api/JobService/SubmitJob", headers=headers)
            self.assertEqual(connection.getresponse().status, status)

    def test_job_files_are_read_as_check_reads_them(self):
        path = self.files / "bad.toml"
        path.write_bytes(MAIN.read_text().replace("rate =", "rat =").replace("396 nm", "396").encode("utf-16"))
        checked = subprocess.run([BUILD / "bin/epidis", "check", path, "--json", "--set=seed=x"], capture_output=True)
        read = self.service.call("WorkbenchService/ReadJobFile", content=encoded(path.read_bytes()), name=str(path),
                                 overrides=["seed=x"])
        self.assertGreater(len(read["mistakes"]), 1)
        self.assertEqual([{"line": None, **mistake} for mistake in read["mistakes"]],
                         json.loads(checked.stdout)["violations"])
        [mistake] = self.service.call("WorkbenchService/ReadJobFile", content=encoded(b" " * (9 << 20)))["mistakes"]
        self.assertEqual(mistake["cause"], "the file is larger than 8 MiB")


class Encryption(unittest.TestCase):
    def test_page_takes_the_certificate_of_the_api(self):
        config, certificate = tls_config()
        service = Service("--config", config, workers=0)
        self.addCleanup(service.stop)
        self.assertTrue(service.url.startswith("https://"))
        with self.assertRaisesRegex(OSError, "CERTIFICATE_VERIFY_FAILED"):
            service.request("")
        service.tls = ssl.create_default_context(cafile=certificate)
        self.assertEqual(service.call("AccountService/GetCaller")["role"], "TOKEN_ROLE_ADMIN")

    def test_address_beyond_loopback_needs_tls(self):
        done = subprocess.run([BUILD / "bin/epidis-server", "--check", "--web=0.0.0.0:7402"], capture_output=True,
                              text=True, env=clean_environment(EPIDIS_DATABASE="dbname=unused"))
        self.assertEqual(done.returncode, 2)
        self.assertIn("--web: 0.0.0.0:7402 needs TLS", done.stderr)
