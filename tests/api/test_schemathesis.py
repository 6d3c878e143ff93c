"""Requests made from the OpenAPI description, fit and unfit. None may end in a server error."""

import os
import subprocess
import sys
from pathlib import Path

from tests.frames import hourly

SETTINGS = """
parameters = {{"path.site" = "{site}"}}
[[operations]]
include-method = "PUT"
parameters = {{"path.site" = "{site}-new"}}
[[operations]]
include-name = "DELETE /api/v1/sites/{{site}}"
parameters = {{"path.site" = "{site}-new"}}
"""


def test_no_generated_request_gives_a_server_error(product, api_site, tmp_path):
    periods = {"baseline": {"from": "2024-01-01", "to": "2024-01-02"}, "future": {"from": "2024-01-02"}}
    site = api_site({"a": hourly("grid_import")}, **periods)
    site.post([("a", f"2024-01-0{day}T00:00Z", day) for day in (1, 2)])
    site.settle()
    (tmp_path / "schemathesis.toml").write_text(SETTINGS.format(site=site.id))
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{product.url}/api/v1/openapi.json"]
    command += ["--header", f"Authorization: Bearer {product.token}", "--checks", "not_a_server_error"]
    command += ["--phases", "examples,fuzzing", "--max-examples", "6"]
    command += ["--generation-deterministic", "--suppress-health-check", "all", "--request-timeout", "120"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"NO_PROXY": "*"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "passed" in done.stdout
