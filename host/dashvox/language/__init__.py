"""From written words to phones: spoken forms, IPA, lexicons and espeak-ng."""
