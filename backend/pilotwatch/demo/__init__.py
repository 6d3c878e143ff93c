"""The demo: four simulated sites, and a gateway that posts their readings. Nothing here is measured."""
