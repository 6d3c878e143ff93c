"""The dashboard: Dash pages and figures over the services."""
