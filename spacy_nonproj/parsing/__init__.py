"""The job of `parse`. worker.py takes one chunk from input to output, and job.py feeds it files."""
