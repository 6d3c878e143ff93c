"""Monitoring and KPIs for energy demo sites."""
