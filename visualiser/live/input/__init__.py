"""Events, the names of keys, their bindings, and scripts."""
