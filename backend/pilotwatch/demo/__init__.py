"""The demo: a simulated site, and a gateway that posts its readings."""
