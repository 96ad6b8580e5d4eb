"""Components by name: the built-in ones, and functions of users."""
