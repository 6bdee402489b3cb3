"""What a solve or a sweep returns, and its rows for CSV files and DataFrames."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
