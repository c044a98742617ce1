"""The sorts of layer, and what each of a scene's layers shows at a time."""
