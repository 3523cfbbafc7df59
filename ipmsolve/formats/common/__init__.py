"""What the formats of models have in common: lists of entries and their meaning, legal names, and stand-in columns.

May import what `formats` may, and its sources and text, but no format.
"""
