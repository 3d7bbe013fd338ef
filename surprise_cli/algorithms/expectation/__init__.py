"""What each sample should have been, and how far from that it may be by chance."""
