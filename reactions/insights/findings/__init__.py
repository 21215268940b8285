"""What votes show, with voters as the independent draws. Imports the filter.

intervals.py, comparisons.py and changes.py are pure functions of numbers.
"""
