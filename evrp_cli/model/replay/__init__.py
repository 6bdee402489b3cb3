"""Driving a costed plan again on a day whose legs take more or less time and energy than planned."""
