"""What everything needs: errors, names, numbers in words, and writing a file whole."""
