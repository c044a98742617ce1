"""What acts beside the user, or reaches outside the state: files, the network, a show."""
