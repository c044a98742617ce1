"""What lies over the picture: captions, the help and the status, and what Dear ImGui draws."""
