"""The models of `watch`, which judge each sample by those before it."""
