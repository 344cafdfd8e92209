"""Figure plumbing for single lessons, so that their cells show the idea and not the drawing."""
