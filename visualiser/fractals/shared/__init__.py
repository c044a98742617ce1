"""What several kinds use, beginning with the base class of them all."""
