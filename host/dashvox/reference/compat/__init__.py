"""All that only tables of earlier formats need."""
