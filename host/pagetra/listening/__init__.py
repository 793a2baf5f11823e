"""Following a board that receives by itself: its events, its log and its samples."""
