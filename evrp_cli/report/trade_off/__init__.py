"""A front of cost and emissions for people to read: its sentences, its figure and its folder."""
