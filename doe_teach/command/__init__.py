"""The `doe-teach` command: start the course, copy it, export slides."""
