"""A stand-in for Open-Meteo's /v1/archive, with simulated weather.

It follows openapi/historical-weather.yml and the Swift source of github.com/open-meteo/open-meteo, as of August 2026.
"""

import json
import threading
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np

UNITS = {"temperature_2m": "°C", "relative_humidity_2m": "%", "shortwave_radiation": "W/m²"}
MODELS = ("best_match", "era5_seamless", "era5")
LIMITS = {
    "minute": "Minutely API request limit exceeded. Please try again in one minute.",
    "hour": "Hourly API request limit exceeded. Please try again in the next hour.",
    "day": "Daily API request limit exceeded. Please try again tomorrow.",
}


def temperature(hours, latitude=47.0):
    """At these hours since 1970."""
    days = np.asarray(hours) / 24
    seasons, spells = -9 * np.cos(2 * np.pi * (days - 15) / 365.25), 4 * np.sin(days / 1.7) + 2 * np.sin(days / 4.3)
    return np.round(57 - latitude + seasons + spells - 3 * np.cos(2 * np.pi * days), 1)


def radiation(hours):
    """The mean of the hour before each: the sun shines with 600 W/m² from 08:00 to 16:00 UTC."""
    return np.where((np.asarray(hours) % 24 > 8) & (np.asarray(hours) % 24 <= 16), 600.0, 0.0)


class Archive:
    def __init__(self):
        self.url, self.key, self.asked, self.weight = None, None, [], 0.0
        self.today, self.lag = np.datetime64(datetime.now(UTC).date()), 5
        self.revision = 0.0  # K, added to every temperature
        self.faults = []  # (status, body), for the next requests
        self.meanwhile = lambda: None

    def answer(self, path, query):
        self.asked.append(query)
        self.meanwhile()
        if self.faults:
            return self.faults.pop(0)
        if path != "/v1/archive":
            return refusal(404, "Not Found")
        if self.key and "apikey" not in query:
            return refusal(401, "API key required. Please add &apikey= to the URL.")
        if self.key and query["apikey"] != self.key:
            return refusal(400, "The supplied API key is invalid.")
        first, last, names = (
            *(np.datetime64(query[f"{end}_date"]) for end in ("start", "end")),
            query["hourly"].split(","),
        )
        if not np.datetime64("1940-01-01") <= first <= last <= self.today:
            return refusal(400, f"Parameter 'end_date' is out of allowed range from 1940-01-01 to {self.today}")
        if query.get("models", MODELS[0]) not in MODELS or query.get("timezone", "GMT") != "GMT":
            return refusal(400, "The stand-in doesn't know this value")
        times = np.arange(first, last + 1, dtype="datetime64[h]")
        self.weight += max(1, len(times) / 24 / 14 * len(names) / 10)
        hours, latitude = times.astype(int), float(query["latitude"])
        values = {
            "temperature_2m": temperature(hours, latitude) + self.revision,
            "relative_humidity_2m": 60 + hours % 24,
            "shortwave_radiation": radiation(hours),
        }
        hourly = {name: np.where(times < self.today - self.lag, values[name], None).tolist() for name in names}
        body = {"latitude": latitude, "longitude": float(query["longitude"]), "generationtime_ms": 1.0}
        body |= {"utc_offset_seconds": 0, "timezone": "GMT", "timezone_abbreviation": "GMT", "elevation": 400.0}
        body["hourly_units"] = {"time": "iso8601"} | {name: UNITS[name] for name in names}
        body["hourly"] = {"time": np.datetime_as_string(times, "m").tolist()} | hourly
        return 200, json.dumps(body, ensure_ascii=False)


def refusal(status, reason):
    return status, json.dumps({"error": True, "reason": reason})


@contextmanager
def serve_archive():
    archive = Archive()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            status, body = archive.answer(address.path, dict(parse_qsl(address.query)))
            self.send_response(status)
            self.send_header("Content-Type", "application/json; charset=utf-8")
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        archive.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield archive
        finally:
            server.shutdown()
