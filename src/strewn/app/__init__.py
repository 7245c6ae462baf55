"""The page that `strewn app` serves on this machine."""
