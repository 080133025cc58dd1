"""Rows among claims that are no claims: totals, subtotals, other statistics, and the breaks of a report."""
