"""A small OpenID Connect provider on loopback. It signs in whoever `claims` describes, without asking."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt

CLIENT_ID, CLIENT_SECRET = "fracas", secrets.token_hex(32)


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.codes = f"http://127.0.0.1:{self.server_port}", {}
        self.reset()
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def reset(self):
        self.claims, self.in_token, self.answers = {}, {}, {}  # the last two override what it would send

    def environment(self):
        return {
            "FRACAS_OIDC_ISSUER": self.url,
            "FRACAS_OIDC_CLIENT_ID": CLIENT_ID,
            "FRACAS_OIDC_CLIENT_SECRET": CLIENT_SECRET,
            "FRACAS_OIDC_NAME": "Example ID",
        }

    def stop(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, address = self.server, urlsplit(self.path)
        if address.path == "/authorize":
            asked, code = dict(parse_qsl(address.query)), secrets.token_hex(8)
            provider.codes[code] = asked["code_challenge"]
            said = {"code": code, "state": asked["state"], **provider.answers.get("/authorize", {})}
            self.send_response(302)
            self.send_header("Location", f"{asked['redirect_uri']}?{urlencode(said)}")
            self.end_headers()
        elif address.path == "/userinfo":
            self.answer(provider.claims)
        else:
            paths = {
                "authorization_endpoint": "authorize",
                "token_endpoint": "token",
                "userinfo_endpoint": "userinfo",
            }
            found = {name: f"{provider.url}/{path}" for name, path in {**paths, "jwks_uri": "keys"}.items()}
            self.answer({"issuer": provider.url, **found})

    def do_POST(self):
        provider = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest()).rstrip(b"=")
        if (provider.codes.pop(sent["code"], None), sent["client_secret"]) != (proof.decode(), CLIENT_SECRET):
            return self.answer({"error": "invalid_grant"}, 400)
        claims = {"iss": provider.url, "aud": CLIENT_ID, "exp": int(time.time()) + 600, **provider.claims}
        token = jwt.encode(claims | provider.in_token, CLIENT_SECRET)
        self.answer({"access_token": secrets.token_hex(8), "token_type": "Bearer", "id_token": token})

    def answer(self, body, status=200):
        body = self.server.answers.get(urlsplit(self.path).path, body)
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *args):
        pass
