"""One replication, and the places where it can run."""
