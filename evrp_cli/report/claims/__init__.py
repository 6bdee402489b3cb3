"""What a result shows, in sentences, with a module for each kind of claim."""
