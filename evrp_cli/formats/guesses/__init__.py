"""What a table's headings and cells suggest that it means.

Nothing here is applied to a table: a person sees it first, in a refusal or in what `evrp init` writes.
"""
