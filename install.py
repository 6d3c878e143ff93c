"""`pip install`, done by uv, for the Makefile. uv reads none of pip's settings, so they are handed over to it."""

import ast
import os
import subprocess
import sys

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
UV = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable]

# As variables, since an address may hold a password. Each has the separator of its values.
VARIABLES = {
    "index-url": ("UV_INDEX_URL", " "),
    "extra-index-url": ("UV_EXTRA_INDEX_URL", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "trusted-host": ("UV_INSECURE_HOST", " "),
    "cert": ("SSL_CERT_FILE", None),
    "client-cert": ("SSL_CLIENT_CERT", None),
    "proxy": ("HTTPS_PROXY", None),
}
AS_PIP_DOES = {"UV_SYSTEM_CERTS": "true", "UV_INDEX_STRATEGY": "unsafe-first-match"}


def pip_settings() -> dict[str, str]:
    """Those that `pip install` would follow."""
    listed = subprocess.run([*PIP, "config", "list"], capture_output=True, text=True, check=True).stdout
    found = dict(line.split("=", 1) for line in listed.splitlines())
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")
        for key, value in found.items()
        if key.startswith(section)
    }


def install(arguments: list[str]) -> int:
    settings = pip_settings()
    env = AS_PIP_DOES | os.environ
    for key, (name, separator) in VARIABLES.items():
        if (value := settings.get(key)) and not (name.startswith("UV_") and name in os.environ):
            env[name] = separator.join(value.split()) if separator else os.path.expanduser(value)  # noqa: PTH111
    no_index = ["--no-index"] * (settings.get("no-index", "").lower() in ("1", "true", "yes", "on"))
    if subprocess.run([*UV, *no_index, *arguments], env=env).returncode == 0:
        return 0
    print("uv could not install them. Trying pip, which takes longer.", file=sys.stderr)
    return subprocess.run([*PIP, "install", *arguments]).returncode


if __name__ == "__main__":
    sys.exit(install(sys.argv[1:]))
