"""The rules of a real day: departures, shifts, congestion, charger prices and charging curves."""
