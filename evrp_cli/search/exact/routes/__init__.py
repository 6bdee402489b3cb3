"""The routes of one vehicle type at one depot in the relaxed model, by compiled labelling."""
