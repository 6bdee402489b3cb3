"""What a depot hands to its drivers: plan.html, with the schedule and the maps beside it."""
