"""What to paste into a gateway or a script, with the address, the site and the token filled in."""

import json


def for_reading(address: str, site: str, token: str) -> dict[str, str]:
    return {"curl": f"curl -H 'Authorization: Bearer {token}' \\\n  '{address}/api/v1/sites/{site}/kpis?format=csv'"}


def for_writing(address: str, site: str, token: str) -> dict[str, str]:
    readings = f"{address}/api/v1/sites/{site}/readings"
    return {
        "curl": _curl(readings, token),
        "Telegraf": _telegraf(address, site, token),
        "Node-RED": _node_red(readings, token),
        "Home Assistant": _home_assistant(address, site, token),
    }


def _curl(url: str, token: str) -> str:
    return f"""\
# One reading, under the name "test". For a file: --data-binary @readings.csv
curl '{url}' \\
  -H 'Authorization: Bearer {token}' \\
  -d '{{"readings": [{{"series": "test", "time": '"$(date +%s)"', "value": 1.2}}]}}'"""


def _telegraf(address: str, site: str, token: str) -> str:
    return f"""\
# In telegraf.conf
[[outputs.influxdb_v2]]
  urls = ["{address}"]
  token = "{token}"
  organization = "pilotwatch"
  bucket = "{site}"
  tagexclude = ["host"]"""


def _node_red(url: str, token: str) -> str:
    return f"""\
// A function node. msg.topic names the series, and msg.payload is its value.
// Wire it to an "http request" node whose method is "set by msg.method".
const value = parseFloat(msg.payload);
if (!Number.isFinite(value)) return null;
msg.method = "POST";
msg.url = {json.dumps(url)};
msg.headers = {{ Authorization: "Bearer {token}" }};
msg.payload = {{ readings: [{{ series: msg.topic, time: new Date().toISOString(), value }}] }};
return msg;"""


def _home_assistant(address: str, site: str, token: str) -> str:
    return f"""\
# 1. In configuration.yaml, with your own sensors. Without "include", every entity is sent.
influxdb:
  max_retries: 30  # 20 s apart; without it, a post that fails is lost
  include:
    entities:
      - sensor.grid_import

# 2. Settings > Devices & services > Add integration > InfluxDB > InfluxDB v2.x / v3
#    URL: {address}
#    Verify SSL certificate: on
#    Organization: pilotwatch
#    Bucket: {site}
#    API token: {token}"""
