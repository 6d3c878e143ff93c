"""What is going wrong in a plant. Each check judges a day by the days before it, so a finding keeps its start."""
