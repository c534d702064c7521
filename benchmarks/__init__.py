"""Run these from the repository as modules. docs/figures.md has the commands."""
