"""The checked exercises: each lesson has a module with a list named ``EXERCISES``."""
