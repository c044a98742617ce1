"""Threads, caches and memory: what work runs on, and what it costs."""
