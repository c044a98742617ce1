"""The table of actions, and each family of them. An action turns one state into the next."""
