"""An investment's answer for people to read: sentences, tables, charts and the page."""
