"""The check that every method ends with: the C decoder hears held-out speech before and after the change."""
