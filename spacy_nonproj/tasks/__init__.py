"""What is predicted about each word apart from its arc, one file a task."""
