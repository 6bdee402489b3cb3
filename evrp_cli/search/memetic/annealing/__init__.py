"""One compiled ruin-and-recreate iteration, and the working solution that it changes."""
