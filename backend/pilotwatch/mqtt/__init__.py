"""The MQTT subscriber: one connection to the operator's broker, and the loop that stores what it brings."""
