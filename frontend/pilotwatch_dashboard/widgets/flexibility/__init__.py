"""What the Flexibility tab and the worksheet share."""
