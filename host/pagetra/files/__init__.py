"""Reading the files and pipes that users supply."""
