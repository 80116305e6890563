"""What every recipe uses: the work folder, shards of features, alignment, and statistics."""
