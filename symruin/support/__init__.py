"""Small services that everything uses: errors, limits, progress, the deadline, escaping and writing."""
