"""The functions and classes that users call. They only wire the other packages together."""
