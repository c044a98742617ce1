"""Loudspeakers, microphones and MIDI controllers, which may come and go at any time."""
