"""Several numeric endpoints and proportional rates."""
