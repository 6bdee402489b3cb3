"""What a vehicle type says of its driver."""
