"""What a decision says, in sentences worked out from its numbers."""
