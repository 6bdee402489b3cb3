"""From stored runs to answers: shared plans, break-even prices and statistics."""
