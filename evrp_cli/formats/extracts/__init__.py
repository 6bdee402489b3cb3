"""Roads from an OpenStreetMap extract, found by OSRM on this machine."""
