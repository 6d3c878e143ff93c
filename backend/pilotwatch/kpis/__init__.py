"""KPI definitions, and the engine that evaluates them."""
