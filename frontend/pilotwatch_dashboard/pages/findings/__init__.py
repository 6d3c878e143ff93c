"""What is going wrong in the plant."""
