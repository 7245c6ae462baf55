"""Invented fireballs, whose truth is known. Nothing here uses Strewn's physics or its solver."""
