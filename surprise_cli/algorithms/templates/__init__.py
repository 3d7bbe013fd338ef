"""From the lines of a log to their templates. docs/methods.md describes the steps."""
