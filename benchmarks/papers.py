"""Every table and plot of docs/adaptation-results.md."""

import accents
import bands
import correlation
import profiles
import warping

if __name__ == "__main__":
    for experiment in (profiles, correlation, warping, bands, accents):
        experiment.main()
